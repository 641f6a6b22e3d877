#include "enclosed_spin.h"

#include "base/memory.h"
#include "base/simd.h"
#include "marker_stencils.h"
#include "numerics/dense.h"
#include "parallel/ranks.h"

/* The rule for a body's area. */
typedef struct {
  Vec2 centroid; /* in the body's frame */
  Vec2 *points;  /* about the centroid, in the body's axes */
  double *areas;
} EnclosedArea;

typedef struct {
  EnclosedFluid base;
  const StreamfunctionFlow *flow;
  int point_count, marker_count;
  EnclosedArea area, first_area;
  Pose first_frame;
  Vec2 *first_markers;   /* in cells */
  double *first_weights; /* μ at time 0, in the laboratory's axes */
  Vec2 *weights;         /* μ, in the body's axes */

  Stencils tiles; /* the weights on ψ of L, where they were last laid */
  double *tile_values;
  int tile_room;
} PlanarEnclosure;

static Pose pose_of(Placement placement)
{
  return (Pose){vec2_of(placement.origin), placement.rotation.z};
}

/* A quadratic B-spline and its slope, on three consecutive vertices. Its gradient of ψ is continuous. */
typedef struct {
  int first;
  double value[3], slope[3];
} QuadraticSpline;

INLINED QuadraticSpline spline_at(double coordinate)
{
  const double nearest = floor(coordinate + 0.5), s = coordinate - nearest;
  return (QuadraticSpline){(int)nearest - 1,
                           {(0.5 - s) * (0.5 - s) / 2, 0.75 - s * s, (0.5 + s) * (0.5 + s) / 2},
                           {s - 0.5, -2 * s, s + 0.5}};
}

/* Stencils this far apart overlap enough for any spline to lie within one. */
enum { TILE_STEP = STENCIL_SIZE - 2 };

/* Tiles side by side over some vertices along one axis; the last is moved back to stay on the grid. */
typedef struct {
  int first, last, count;
} TileLine;

static TileLine tile_line(double low, double high, int cells, bool periodic)
{
  TileLine line = {.first = spline_at(low).first, .last = spline_at(high).first};
  if (!periodic) {
    line.first = PetscClipInterval(line.first, 0, cells + 1 - STENCIL_SIZE);
    line.last = PetscClipInterval(line.last, line.first, cells - 2);
  }
  line.count = (line.last - line.first) / TILE_STEP + 1;
  line.last = PetscMax(line.last + 3 - STENCIL_SIZE, line.first);
  return line;
}

static int tile_start(TileLine line, int tile)
{
  return PetscMin(line.first + tile * TILE_STEP, line.last);
}

INLINED void add_point(Stencil *tile, const QuadraticSpline *x, const QuadraticSpline *y, Vec2 arm)
{
  const int i = x->first - tile->i, j = y->first - tile->j;
  if (i < 0 || j < 0 || i + 3 > STENCIL_SIZE || j + 3 > STENCIL_SIZE) return; /* on a wall */
  for (int b = 0; b < 3; b++)
    for (int a = 0; a < 3; a++)
      tile->weight[j + b][i + a] -= arm.x * x->slope[a] * y->value[b] + arm.y * y->slope[b] * x->value[a];
}

/* Lay out the weights on ψ of L = ∫ r × u = −∫ r·∇ψ. Collective: the ranks agree on where the tiles lie, with room
 * for each one's own rounding of the points. */
VECTORIZED static PetscErrorCode lay_tiles(PlanarEnclosure *enclosure, const EnclosedArea *area, Pose frame,
                                           Vec2 origin)
{
  const PlanarGrid *grid = &enclosure->flow->grid;
  const Vec2 centre = vec2_scale(1 / grid->spacing, vec2_sub(pose_apply(frame, area->centroid), origin));
  const Vec2 turn = vec2_scale(1 / grid->spacing, vec2_direction(frame.angle));
  Box bounds = box_empty();

  PetscFunctionBeginUser;
  for (int n = 0; n < enclosure->point_count; n++)
    bounds = box_include(bounds, vec2_add(centre, vec2_turn(area->points[n], turn)));
  bounds = box_grow(bounds, 1e-6);
  PetscCall(RANKS_AGREE(enclosure->flow->base.comm, COPY_OF(bounds)));
  const TileLine across = tile_line(bounds.low.x, bounds.high.x, grid->nx, sides_periodic(grid->sides, AXIS_X));
  const TileLine up = tile_line(bounds.low.y, bounds.high.y, grid->ny, sides_periodic(grid->sides, AXIS_Y));

  Stencils *tiles = &enclosure->tiles;
  tiles->count = across.count * up.count;
  if (tiles->count > enclosure->tile_room) {
    enclosure->tile_room = tiles->count;
    tiles->items = reallocate(tiles->items, (size_t)tiles->count, sizeof(Stencil));
    enclosure->tile_values = reallocate(enclosure->tile_values, (size_t)tiles->count, sizeof(double));
  }
  for (int n = 0; n < tiles->count; n++)
    tiles->items[n] = (Stencil){.i = tile_start(across, n % across.count), .j = tile_start(up, n / across.count)};
  for (int n = 0; n < enclosure->point_count; n++) {
    const Vec2 arm = vec2_turn(area->points[n], turn);
    const QuadraticSpline x = spline_at(centre.x + arm.x), y = spline_at(centre.y + arm.y);
    const int column = PetscClipInterval((x.first - across.first) / TILE_STEP, 0, across.count - 1);
    const int row = PetscClipInterval((y.first - up.first) / TILE_STEP, 0, up.count - 1);
    add_point(&tiles->items[row * across.count + column], &x, &y, vec2_scale(area->areas[n], arm));
  }
  PetscFunctionReturn(0);
}

/* B is symmetric, so the L that an impulse at each marker adds is the velocity there when the tiles push the fluid. */
static PetscErrorCode find_influence(PlanarEnclosure *enclosure, int count, KernelWeights *kernels, double *influence)
{
  const StreamfunctionFlow *flow = enclosure->flow;
  const Stencils probes = {ALLOCATE(2 * count, Stencil), 2 * count};

  PetscFunctionBeginUser;
  for (int m = 0; m < count; m++) {
    kernels[m] = kernel_weights(flow->kernel, enclosure->first_markers[m]);
    kernel_stencils(flow->kernel, enclosure->first_markers[m], &kernels[m], &flow->grid, ODD, &probes.items[2 * m]);
  }
  PetscCall(lay_tiles(enclosure, &enclosure->first_area, enclosure->first_frame, flow->grid.origin));
  for (int n = 0; n < enclosure->tiles.count; n++) enclosure->tile_values[n] = 1;
  const PetscErrorCode code = fluid_respond(flow->fluid, enclosure->tiles, enclosure->tile_values, probes, influence);
  free(probes.items);
  PetscFunctionReturn(code);
}

/* vector ← K⁻¹ vector, for one body alone. The shift keeps out the pressure inside it, which moves no fluid. */
static void solve_alone(const GreenTables *tables, const KernelWeights *kernels, const Vec2 *positions,
                        const Compliance *compliances, int count, double *vector)
{
  const double shift = 1e-4 * tables->diagonal, range = tables_range(tables);
  const Dense matrix = dense_create(2 * count, 2 * count), cholesky = dense_create(2 * count, 2 * count);
  for (int m = 0; m < count; m++) {
    double *const rows[AXIS_COUNT] = {dense_row(matrix, 2 * m), dense_row(matrix, 2 * m + 1)};
    for (int other = 0; other <= m; other++) {
      const Vec2 gap = vec2_sub(positions[m], positions[other]);
      if (fmax(fabs(gap.x), fabs(gap.y)) < range)
        tables_fill_rows(tables, &kernels[m], &kernels[other], 1,
                         (double *[]){rows[0] + 2 * other, rows[1] + 2 * other});
    }
    for (int axis = 0; axis < AXIS_COUNT; axis++)
      for (int other = 0; other <= axis; other++)
        rows[axis][2 * m + other] += compliance_entry(compliances[m], axis, other) + (other == axis ? shift : 0);
  }
  if (dense_cholesky(matrix, shift, cholesky))
    dense_cholesky_solve(cholesky, vector);
  else
    memset(vector, 0, sizeof(double) * 2 * (size_t)count);
  free(matrix.values);
  free(cholesky.values);
}

/* Moving the outline without turning it adds no L, so μ sums to zero. */
static void keep_weights(PlanarEnclosure *enclosure, double frame_angle, const Vec2 *markers, const double *weights)
{
  const int count = enclosure->marker_count;
  const double spacing = enclosure->flow->grid.spacing;
  const Vec2 back = vec2_direction(-frame_angle);
  Vec2 mean = {0, 0};
  for (int m = 0; m < count; m++) mean = vec2_add_scaled(mean, 1.0 / count, (Vec2){weights[2 * m], weights[2 * m + 1]});
  enclosure->base.inertia[2].z = 0;
  for (int m = 0; m < count; m++) {
    const Vec2 weight = vec2_sub((Vec2){weights[2 * m], weights[2 * m + 1]}, mean);
    enclosure->base.inertia[2].z += spacing * vec2_cross(markers[m], weight);
    enclosure->weights[m] = vec2_turn(weight, back);
  }
}

static PetscErrorCode prepare(EnclosedFluid *fluid, const GreenTable *table, const Compliance *compliances)
{
  PlanarEnclosure *enclosure = (PlanarEnclosure *)fluid;
  const int count = enclosure->marker_count;
  KernelWeights *kernels = ALLOCATE(count, KernelWeights);
  double *weights = enclosure->first_weights;

  PetscFunctionBeginUser;
  PetscCall(find_influence(enclosure, count, kernels, weights));
  solve_alone(tables_of(table), kernels, enclosure->first_markers, compliances, count, weights);
  keep_weights(enclosure, enclosure->first_frame.angle, enclosure->first_markers, weights);
  free(kernels);
  PetscFunctionReturn(0);
}

static void area_set(EnclosedArea *area, const EnclosedRegion *region)
{
  area->centroid = vec2_of(region->centroid);
  for (int n = 0; n < region->point_count; n++) {
    area->points[n] = vec2_sub(vec2_of(vector_load(region->points, AXIS_COUNT, n)), area->centroid);
    area->areas[n] = region->weights[n];
  }
}

static EnclosedArea area_create(const EnclosedRegion *region)
{
  EnclosedArea area = {.points = ALLOCATE(region->point_count, Vec2), .areas = ALLOCATE(region->point_count, double)};
  area_set(&area, region);
  return area;
}

/* Each marker's μ turns with its piece of wall. That is not the new shape's own μ, but the error does not add up, since
 * the next step measures L afresh. */
static void reshape(EnclosedFluid *fluid, const EnclosedRegion *region)
{
  PlanarEnclosure *enclosure = (PlanarEnclosure *)fluid;
  const int count = enclosure->marker_count;
  const Vec2 *first = enclosure->first_markers, *markers = (const Vec2 *)region->markers;
  double *weights = ALLOCATE(2 * count, double);
  for (int m = 0; m < count; m++) {
    const int before = (m + count - 1) % count, after = (m + 1) % count;
    const Vec2 from = vec2_sub(first[after], first[before]), to = vec2_sub(markers[after], markers[before]);
    const Vec2 turn = vec2_direction(atan2(vec2_cross(from, to), vec2_dot(from, to)));
    const Vec2 weight = vec2_of(vector_load(enclosure->first_weights, AXIS_COUNT, m));
    vector_store(weights, AXIS_COUNT, m, vector_of(vec2_turn(weight, turn)));
  }
  keep_weights(enclosure, pose_of(region->placement).angle, markers, weights);
  free(weights);
  area_set(&enclosure->area, region);
}

static PetscErrorCode predict(EnclosedFluid *fluid, Placement body, Vector grid_origin, const double *velocities)
{
  PlanarEnclosure *enclosure = (PlanarEnclosure *)fluid;
  const Vec2 turn = vec2_direction(body.rotation.z);
  double offset = -fluid->momentum.z;

  PetscFunctionBeginUser;
  PetscCall(lay_tiles(enclosure, &enclosure->area, pose_of(body), vec2_of(grid_origin)));
  PetscCall(fluid_gather(enclosure->flow->fluid, enclosure->tiles, enclosure->tile_values));
  for (int n = 0; n < enclosure->tiles.count; n++) offset += enclosure->tile_values[n];
  for (int m = 0; m < enclosure->marker_count; m++)
    offset -= vec2_dot(vec2_turn(enclosure->weights[m], turn), vec2_of(vector_load(velocities, AXIS_COUNT, m)));
  fluid->offset.z = offset;
  PetscFunctionReturn(0);
}

static void destroy(EnclosedFluid *fluid)
{
  PlanarEnclosure *enclosure = (PlanarEnclosure *)fluid;
  free(enclosure->area.points);
  free(enclosure->area.areas);
  free(enclosure->first_area.points);
  free(enclosure->first_area.areas);
  free(enclosure->first_weights);
  free(enclosure->first_markers);
  free(enclosure->weights);
  free(enclosure->tiles.items);
  free(enclosure->tile_values);
  free(enclosure);
}

EnclosedFluid *enclosed_fluid_create(Flow *flow, const EnclosedRegion *region)
{
  PlanarEnclosure *enclosure = ALLOCATE(1, PlanarEnclosure);
  *enclosure =
      (PlanarEnclosure){.base = {.prepare = prepare, .reshape = reshape, .predict = predict, .destroy = destroy},
                        .flow = (StreamfunctionFlow *)flow,
                        .point_count = region->point_count,
                        .marker_count = region->marker_count,
                        .area = area_create(region),
                        .first_area = area_create(region),
                        .first_weights = ALLOCATE(2 * region->marker_count, double),
                        .first_frame = pose_of(region->placement),
                        .first_markers = ALLOCATE(region->marker_count, Vec2),
                        .weights = ALLOCATE(region->marker_count, Vec2)};
  for (int m = 0; m < region->marker_count; m++)
    enclosure->first_markers[m] = vec2_of(vector_load(region->markers, AXIS_COUNT, m));
  return &enclosure->base;
}
