#include "enclosed_spin.h"

#include "alula/memory.h"
#include "alula/ranks.h"

static Enclosure create_enclosure(const Structure *bodies, int index, const Sites *sites)
{
  const Body *body = structure_body(bodies, index);
  Enclosure enclosure = {.body = index,
                         .area = outline_area_quadrature(&body->spec->outline, sites->grid.spacing),
                         .centroid = outline_measure(&body->spec->outline).centroid,
                         .first_frame = body->frame,
                         .first_sites = ALLOCATE(body->marker_count, Vec2),
                         .weights = ALLOCATE(body->marker_count, Vec2)};
  for (int n = 0; n < enclosure.area.count; n++)
    enclosure.area.position[n] = vec2_sub(enclosure.area.position[n], enclosure.centroid);
  for (int m = 0; m < body->marker_count; m++)
    enclosure.first_sites[m] = sites->position[sites->site[body->first_marker + m]];
  return enclosure;
}

Enclosures enclosures_create(Fluid *fluid, Structure *bodies, const Sites *sites)
{
  const int most = structure_body_count(bodies);
  Enclosures enclosures = {.fluid = fluid,
                           .bodies = bodies,
                           .sites = sites,
                           .items = ALLOCATE(most, Enclosure),
                           .momentum = ALLOCATE(most, double)};
  for (int b = 0; b < most; b++)
    if (structure_body(bodies, b)->encloses_spin)
      enclosures.items[enclosures.count++] = create_enclosure(bodies, b, sites);
  return enclosures;
}

void enclosures_destroy(Enclosures *enclosures)
{
  for (Enclosure *enclosure = enclosures->items; enclosure < enclosures->items + enclosures->count; enclosure++) {
    free(enclosure->area.position);
    free(enclosure->area.weight);
    free(enclosure->first_sites);
    free(enclosure->weights);
  }
  free(enclosures->items);
  free(enclosures->momentum);
  free(enclosures->tiles.items);
  free(enclosures->tile_values);
}

/* A quadratic B-spline and its slope, on three consecutive vertices. Its gradient of ψ is continuous. */
typedef struct {
  int first;
  double value[3], slope[3];
} Spline;

static Spline spline_at(double coordinate)
{
  const double nearest = floor(coordinate + 0.5), s = coordinate - nearest;
  return (Spline){(int)nearest - 1,
                  {(0.5 - s) * (0.5 - s) / 2, 0.75 - s * s, (0.5 + s) * (0.5 + s) / 2},
                  {s - 0.5, -2 * s, s + 0.5}};
}

/* Footprints this far apart overlap enough for any spline to lie within one. */
enum { TILE_STEP = FOOTPRINT_SIZE - 2 };

/* Tiles side by side over some vertices along one axis; the last is moved back to stay on the grid. */
typedef struct {
  int first, last, count;
} TileLine;

static TileLine tile_line(double low, double high, int cells, Boundary boundary)
{
  TileLine line = {.first = spline_at(low).first, .last = spline_at(high).first};
  if (boundary != BOUNDARY_PERIODIC) {
    line.first = PetscClipInterval(line.first, 0, cells + 1 - FOOTPRINT_SIZE);
    line.last = PetscClipInterval(line.last, line.first, cells - 2);
  }
  line.count = (line.last - line.first) / TILE_STEP + 1;
  line.last = PetscMax(line.last + 3 - FOOTPRINT_SIZE, line.first);
  return line;
}

static int tile_start(TileLine line, int tile)
{
  return PetscMin(line.first + tile * TILE_STEP, line.last);
}

static void add_point(Footprint *tile, const Spline *x, const Spline *y, Vec2 arm)
{
  const int i = x->first - tile->i, j = y->first - tile->j;
  if (i < 0 || j < 0 || i + 3 > FOOTPRINT_SIZE || j + 3 > FOOTPRINT_SIZE) return; /* on a wall */
  for (int b = 0; b < 3; b++)
    for (int a = 0; a < 3; a++)
      tile->weight[j + b][i + a] -= arm.x * x->slope[a] * y->value[b] + arm.y * x->value[a] * y->slope[b];
}

/* Lay out the weights on ψ of L = ∫ r × u = −∫ r·∇ψ. Collective: the ranks agree on where the tiles lie, with room
 * for each one's own rounding of the points. */
static PetscErrorCode lay_tiles(Enclosures *enclosures, const Enclosure *enclosure, Pose frame, Vec2 origin)
{
  const Grid *grid = &enclosures->sites->grid;
  const AreaQuadrature *area = &enclosure->area;
  const Vec2 centre = vec2_scale(1 / grid->spacing, vec2_sub(pose_apply(frame, enclosure->centroid), origin));
  const Vec2 turn = vec2_scale(1 / grid->spacing, vec2_direction(frame.angle));
  Box bounds = box_empty();

  PetscFunctionBeginUser;
  for (int n = 0; n < area->count; n++)
    bounds = box_include(bounds, vec2_add(centre, vec2_turn(area->position[n], turn)));
  bounds = box_grow(bounds, 1e-6);
  PetscCall(RANKS_AGREE(enclosures->sites->comm, COPY_OF(bounds)));
  const TileLine across = tile_line(bounds.low.x, bounds.high.x, grid->nx, grid->boundary);
  const TileLine up = tile_line(bounds.low.y, bounds.high.y, grid->ny, grid->boundary);

  Footprints *tiles = &enclosures->tiles;
  tiles->count = across.count * up.count;
  if (tiles->count > enclosures->tile_room) {
    enclosures->tile_room = tiles->count;
    tiles->items = reallocate(tiles->items, (size_t)tiles->count, sizeof(Footprint));
    enclosures->tile_values = reallocate(enclosures->tile_values, (size_t)tiles->count, sizeof(double));
  }
  for (int n = 0; n < tiles->count; n++)
    tiles->items[n] = (Footprint){.i = tile_start(across, n % across.count), .j = tile_start(up, n / across.count)};
  for (int n = 0; n < area->count; n++) {
    const Vec2 arm = vec2_turn(area->position[n], turn);
    const Spline x = spline_at(centre.x + arm.x), y = spline_at(centre.y + arm.y);
    const int column = PetscClipInterval((x.first - across.first) / TILE_STEP, 0, across.count - 1);
    const int row = PetscClipInterval((y.first - up.first) / TILE_STEP, 0, up.count - 1);
    add_point(&tiles->items[row * across.count + column], &x, &y, vec2_scale(area->weight[n], arm));
  }
  PetscFunctionReturn(0);
}

/* B is symmetric, so the L that an impulse at each marker adds is the velocity there when the tiles push the fluid. */
static PetscErrorCode find_influence(Enclosures *enclosures, const Enclosure *enclosure, int count, Stencil *stencils,
                                     double *influence)
{
  const Sites *sites = enclosures->sites;
  const Footprints probes = {ALLOCATE(2 * count, Footprint), 2 * count};

  PetscFunctionBeginUser;
  for (int m = 0; m < count; m++) {
    stencils[m] = kernel_stencil(sites->kernel, enclosure->first_sites[m]);
    kernel_footprints(sites->kernel, enclosure->first_sites[m], &stencils[m], &sites->grid, &probes.items[2 * m]);
  }
  PetscCall(lay_tiles(enclosures, enclosure, enclosure->first_frame, sites->grid.origin));
  for (int n = 0; n < enclosures->tiles.count; n++) enclosures->tile_values[n] = 1;
  const PetscErrorCode code =
      fluid_respond(enclosures->fluid, enclosures->tiles, enclosures->tile_values, probes, influence);
  free(probes.items);
  PetscFunctionReturn(code);
}

/* vector ← K⁻¹ vector, for one body alone. The shift keeps out the pressure inside it, which moves no fluid. */
static void solve_alone(const Tables *tables, const Stencil *stencils, const Vec2 *positions, int count, double *vector)
{
  const double shift = 1e-4 * tables->diagonal, range = tables_range(tables);
  const Dense matrix = dense_create(2 * count, 2 * count), cholesky = dense_create(2 * count, 2 * count);
  for (int m = 0; m < count; m++) {
    double *const rows[AXIS_COUNT] = {dense_row(matrix, 2 * m), dense_row(matrix, 2 * m + 1)};
    for (int other = 0; other <= m; other++) {
      const Vec2 gap = vec2_sub(positions[m], positions[other]);
      if (fmax(fabs(gap.x), fabs(gap.y)) < range)
        tables_fill_rows(tables, &stencils[m], &stencils[other], 1,
                         (double *[]){rows[0] + 2 * other, rows[1] + 2 * other});
    }
    for (int axis = 0; axis < AXIS_COUNT; axis++) rows[axis][2 * m + axis] += shift;
  }
  if (dense_cholesky(matrix, shift, cholesky))
    dense_cholesky_solve(cholesky, vector);
  else
    memset(vector, 0, sizeof(double) * 2 * (size_t)count);
  free(matrix.values);
  free(cholesky.values);
}

/* Moving the outline without turning it adds no L, so μ sums to zero. */
static void keep_weights(Enclosure *enclosure, int count, double spacing, const double *weights)
{
  const Vec2 back = vec2_direction(-enclosure->first_frame.angle);
  Vec2 mean = {0, 0};
  for (int m = 0; m < count; m++) mean = vec2_add_scaled(mean, 1.0 / count, (Vec2){weights[2 * m], weights[2 * m + 1]});
  enclosure->inertia = 0;
  for (int m = 0; m < count; m++) {
    const Vec2 weight = vec2_sub((Vec2){weights[2 * m], weights[2 * m + 1]}, mean);
    enclosure->inertia += spacing * vec2_cross(enclosure->first_sites[m], weight);
    enclosure->weights[m] = vec2_turn(weight, back);
  }
}

PetscErrorCode enclosures_find_weights(Enclosures *enclosures, const Tables *tables)
{
  PetscFunctionBeginUser;
  for (Enclosure *enclosure = enclosures->items; enclosure < enclosures->items + enclosures->count; enclosure++) {
    const int count = structure_body(enclosures->bodies, enclosure->body)->marker_count;
    Stencil *stencils = ALLOCATE(count, Stencil);
    double *weights = ALLOCATE(2 * count, double);
    PetscCall(find_influence(enclosures, enclosure, count, stencils, weights));
    solve_alone(tables, stencils, enclosure->first_sites, count, weights);
    keep_weights(enclosure, count, enclosures->sites->grid.spacing, weights);
    free(stencils);
    free(weights);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode enclosures_predict(Enclosures *enclosures, Vec2 origin, const double *flow)
{
  PetscFunctionBeginUser;
  for (int e = 0; e < enclosures->count; e++) {
    Enclosure *enclosure = &enclosures->items[e];
    const Body *body = structure_body(enclosures->bodies, enclosure->body);
    const Vec2 turn = vec2_direction(body->frame.angle);
    PetscCall(lay_tiles(enclosures, enclosure, body->frame, origin));
    PetscCall(fluid_gather(enclosures->fluid, enclosures->tiles, enclosures->tile_values));
    enclosure->offset = -enclosures->momentum[e];
    for (int n = 0; n < enclosures->tiles.count; n++) enclosure->offset += enclosures->tile_values[n];
    for (int m = 0; m < body->marker_count; m++) {
      const double *here = flow + 2L * enclosures->sites->site[body->first_marker + m];
      enclosure->offset -= vec2_dot(vec2_turn(enclosure->weights[m], turn), (Vec2){here[0], here[1]});
    }
    structure_set_enclosed_spin(enclosures->bodies, enclosure->body, enclosure->offset, enclosure->inertia);
  }
  PetscFunctionReturn(0);
}

void enclosures_accept(Enclosures *enclosures)
{
  for (int e = 0; e < enclosures->count; e++) {
    const Enclosure *enclosure = &enclosures->items[e];
    enclosures->momentum[e] +=
        enclosure->offset + enclosure->inertia * structure_body(enclosures->bodies, enclosure->body)->spin;
  }
}
