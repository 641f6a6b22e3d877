#include "pressure.h"

#include "base/memory.h"
#include "base/simd.h"
#include "parallel/ranks.h"
#include "vertex_fields.h"
#include "vorticity_window.h"

typedef struct {
  Fluid *fluid;
  Vec2 stream;
  const Slab *spread;
  VorticityWindow window;
  double *restricted; /* the flux inward from the coarse vertices on each level's edge, as that level finds it */
} HeadSource;

/* h²·(u × ω) */
static Vec2 vortex_force(const HeadSource *source, int level, int i, int j)
{
  const Vec2 velocity = vertex_velocity(source->fluid, level, i, j, source->stream);
  return vec2_scale(-vertex_circulation(source->fluid, level, i, j), vec2_perpendicular(velocity));
}

/* The force out of a vertex's cell along one axis of n cells, over the cell's width. A wall cuts the cell in half. */
static double outflow(const HeadSource *source, int level, int i, int j, bool along_x)
{
  const PlanarGrid *grid = &source->fluid->grid;
  const int di = along_x ? 1 : 0, dj = along_x ? 0 : 1, index = along_x ? i : j, n = along_x ? grid->nx : grid->ny;
  const bool wraps = sides_periodic(grid->sides, along_x ? AXIS_X : AXIS_Y);
  const bool below = wraps || index > 0, above = wraps || index < n;
  const Vec2 here = vortex_force(source, level, i, j);
  Vec2 sum = {0, 0};
  if (above) sum = vec2_add(here, vortex_force(source, level, i + di, j + dj));
  if (below) sum = vec2_sub(sum, vec2_add(here, vortex_force(source, level, i - di, j - dj)));
  const int half_cells = below && above ? 2 : 1;
  return (along_x ? sum.x : sum.y) / (half_cells * planar_spacing(grid, level));
}

/* −h²∇·(u × ω), at any vertex. */
static double head_source_at(const HeadSource *source, int level, int i, int j)
{
  return -outflow(source, level, i, j, true) - outflow(source, level, i, j, false);
}

/* The same along a row, two or more vertices from the edges. The stream is times 2h. */
VECTORIZED static void head_span(long nx, long stride, double h, Vec2 stream, const double *psi, double *const w[3],
                                 double *restrict row)
{
  const double scale = 1 / (4 * h * h);
  for (long i = 2; i < nx - 1; i++) {
    const double east = (stream.y + psi[i] - psi[i + 2]) * w[1][i + 1];
    const double west = (stream.y + psi[i - 2] - psi[i]) * w[1][i - 1];
    const double north = (stream.x + psi[i + 2 * stride] - psi[i]) * w[2][i];
    const double south = (stream.x + psi[i] - psi[i - 2 * stride]) * w[0][i];
    row[i] = scale * ((north - south) - (east - west));
  }
}

static void vortex_force_row(HeadSource *source, int level, int j, double *row)
{
  const Slabs *slabs = &source->fluid->solver.slabs;
  const double h = planar_spacing(&source->fluid->grid, level);
  const int nx = slabs->nx, first = slabs_first_column(slabs);
  if (j <= 1 || j >= slabs->ny - 1) {
    for (int i = first; i < nx; i++) row[i] = head_source_at(source, level, i, j);
    return;
  }
  head_span(nx, slabs->stride, h, vec2_scale(2 * h, source->stream),
            field_row(slabs, &source->fluid->flow.level[level].psi, j),
            vorticity_window_slide(&source->window, level, j), row);
  for (int i = first; i < 2; i++) row[i] = head_source_at(source, level, i, j);
  row[nx - 1] = head_source_at(source, level, nx - 1, j);
}

/* The flux from a vertex to the next one in a direction, in the source's units. */
static double flux_along(const HeadSource *source, int level, Vertex from, Vertex direction)
{
  const Vec2 sum = vec2_add(vortex_force(source, level, from.i, from.j),
                            vortex_force(source, level, from.i + direction.i, from.j + direction.j));
  return (sum.x * direction.i + sum.y * direction.j) / (2 * planar_spacing(&source->fluid->grid, level));
}

static const Vertex inward[EDGE_COUNT] = {
    [EDGE_BOTTOM] = {0, 1}, [EDGE_TOP] = {0, -1}, [EDGE_LEFT] = {1, 0}, [EDGE_RIGHT] = {-1, 0}};

static size_t restricted_line_size(const PlanarGrid *grid)
{
  return (size_t)PetscMax(grid->nx, grid->ny) / 2 + 1;
}

/* Its entry n is for the coarse vertex that lies on the side's fine vertex 2n. */
static double *restricted_line(const HeadSource *source, int level, EdgeSide side)
{
  return source->restricted + (size_t)(level * EDGE_COUNT + side) * restricted_line_size(&source->fluid->grid);
}

/* This rank's part of one side. The weights are (1, 1) along the flux, and (1, 2, 1)/4 across it. */
static void restrict_flux(HeadSource *source, int level, EdgeSide side)
{
  const Slabs *slabs = &source->fluid->solver.slabs;
  const bool is_vertical = side_is_vertical(side);
  const Rows points =
      rows_common(edges_beside(slabs, slabs_held(slabs), side), (Rows){1, is_vertical ? slabs->ny : slabs->nx});
  const Vertex in = inward[side];
  double *line = restricted_line(source, level, side);
  for (int n = points.first; n < points.end; n++) {
    const Vertex on =
        is_vertical ? (Vertex){side == EDGE_LEFT ? 0 : slabs->nx, n} : (Vertex){n, side == EDGE_BOTTOM ? 0 : slabs->ny};
    const double flux =
        flux_along(source, level, on, in) + flux_along(source, level, (Vertex){on.i + in.i, on.j + in.j}, in);
    /* An even point gives both shares to the coarse vertex on it, and an odd one a share to each beside it. */
    line[n / 2] += flux / 4;
    line[(n + 1) / 2] += flux / 4;
  }
}

/* In a coarse row, let the vertices on the finer level's edge lose the flux that its inside gains. */
static void reflux_row(const HeadSource *source, int level, int j, double *row)
{
  const Slabs *slabs = &source->fluid->solver.slabs;
  const int left = slabs->nx / 4, right = 3 * left, bottom = slabs->ny / 4, top = 3 * bottom;
  if (j == bottom || j == top) {
    const EdgeSide side = j == bottom ? EDGE_BOTTOM : EDGE_TOP;
    const double *line = restricted_line(source, level - 1, side);
    for (int i = left + 1; i < right; i++)
      row[i] += flux_along(source, level, (Vertex){i, j}, inward[side]) - line[i - left];
  }
  for (EdgeSide side = EDGE_LEFT; side <= EDGE_RIGHT && row_is_covered(slabs, level, j); side++) {
    const int i = side == EDGE_LEFT ? left : right;
    row[i] +=
        flux_along(source, level, (Vertex){i, j}, inward[side]) - restricted_line(source, level - 1, side)[j - bottom];
  }
}

static void head_row(void *context, int level, int j, double *row)
{
  HeadSource *source = context;
  const Slabs *slabs = &source->fluid->solver.slabs;
  vortex_force_row(source, level, j, row);
  if (level > 0) reflux_row(source, level, j, row);
  if (level > 0 || !source->spread) return;
  const double *spread = source->spread->values + (ptrdiff_t)(j - source->spread->first_row) * source->spread->columns;
  for (int i = slabs_first_column(slabs); i < slabs->nx; i++) row[i] += spread[i];
}

/* The share of a whole cell that a vertex stands for. */
static double cell_share(const PlanarGrid *grid, int i, int j)
{
  return (i % grid->nx == 0 ? 0.5 : 1) * (j % grid->ny == 0 ? 0.5 : 1);
}

/* A wall vertex's two neighbours along the walls. */
static Vertex next_anticlockwise(const PlanarGrid *grid, int i, int j)
{
  if (j == 0 && i < grid->nx) return (Vertex){i + 1, j};
  if (i == grid->nx && j < grid->ny) return (Vertex){i, j + 1};
  if (j == grid->ny && i > 0) return (Vertex){i - 1, j};
  return (Vertex){i, j - 1};
}

static Vertex next_clockwise(const PlanarGrid *grid, int i, int j)
{
  if (j == 0 && i > 0) return (Vertex){i - 1, j};
  if (i == grid->nx && j > 0) return (Vertex){i, j - 1};
  if (j == grid->ny && i < grid->nx) return (Vertex){i + 1, j};
  return (Vertex){i, j + 1};
}

/* The viscous force has no divergence, so what leaves a wall's cell is what the wall lets in: ν times the rise of ω
 * along it, going anticlockwise in the case's axes. */
static double wall_source_at(const HeadSource *source, int i, int j)
{
  const Fluid *fluid = source->fluid;
  const Vertex ahead = next_anticlockwise(&fluid->grid, i, j), behind = next_clockwise(&fluid->grid, i, j);
  const double rise =
      (vertex_circulation(fluid, 0, ahead.i, ahead.j) - vertex_circulation(fluid, 0, behind.i, behind.j)) / 2;
  const double area = cell_share(&fluid->grid, i, j) * fluid->grid.spacing * fluid->grid.spacing;
  return head_source_at(source, 0, i, j) - fluid->viscosity * (fluid->solver.slabs.transposed ? -rise : rise) / area;
}

static PetscErrorCode solve_between_walls(HeadSource *source, Stencils sources, const double *forces)
{
  Fluid *fluid = source->fluid;
  const Slabs *slabs = &fluid->solver.slabs;
  const Rows held = slabs_held(slabs);
  Field *head = &fluid->pressure.level[0].psi;

  PetscFunctionBeginUser;
  if (!fluid->mirrored) fluid->mirrored = spectral_create(slabs, ENDS_MIRRORED);
  field_create(slabs, head);
  for (int j = held.first; j < held.end; j++) {
    double *row = field_row(slabs, head, j);
    if (j == 0 || j == slabs->ny) {
      for (int i = 0; i <= slabs->nx; i++) row[i] = wall_source_at(source, i, j);
    } else {
      head_row(source, 0, j, row);
      row[0] = wall_source_at(source, 0, j);
      row[slabs->nx] = wall_source_at(source, slabs->nx, j);
    }
  }
  stencils_spread(slabs, sources, forces, head);
  PetscCall(spectral_solve(fluid->mirrored, 0, head));
  PetscFunctionReturn(0);
}

static PetscErrorCode solve_on_levels(HeadSource *source, Stencils sources, const double *forces)
{
  const PlanarGrid *grid = &source->fluid->grid;
  const size_t size = (size_t)(grid->levels - 1) * EDGE_COUNT * restricted_line_size(grid);
  Hierarchy *head = &source->fluid->pressure;

  PetscFunctionBeginUser;
  source->restricted = ALLOCATE(size, double);
  for (int level = 0; level + 1 < grid->levels; level++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++) restrict_flux(source, level, side);
  PetscCall(ranks_sum(head->solver->slabs.comm, source->restricted, size));
  PetscCall(hierarchy_set_source(head, head_row, source));
  free(source->restricted);
  PetscCall(stencils_add_source(head, &source->fluid->spread_buffer, sources, forces));
  head->mean_flow = (Vec2){0, 0}; /* a net force speeds up a periodic flow: no gradient opposes it */
  PetscCall(hierarchy_solve(head, 0));
  PetscFunctionReturn(0);
}

static PetscErrorCode remove_mean_pressure(Fluid *fluid, Vec2 stream)
{
  const PlanarGrid *grid = &fluid->grid;
  const Rows held = slabs_held(&fluid->solver.slabs);
  Field *head = &fluid->pressure.level[0].psi;
  double sum = 0;

  PetscFunctionBeginUser;
  for (int j = held.first; j < held.end; j++)
    for (int i = 0; i <= grid->nx; i++) sum += cell_share(grid, i, j) * vertex_pressure(fluid, 0, i, j, stream);
  PetscCall(ranks_sum(fluid->solver.slabs.comm, &sum, 1));
  const double mean = sum / grid->nx / grid->ny;
  const size_t size = field_size(&fluid->solver.slabs);
  for (size_t n = 0; n < size; n++) head->values[n] -= mean;
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_solve_pressure(Fluid *fluid, Vec2 stream, Stencils sources, const double *forces,
                                    const Slab *spread)
{
  HeadSource source = {fluid, slabs_orient(&fluid->solver.slabs, stream), spread, vorticity_window_create(fluid), NULL};

  PetscFunctionBeginUser;
  PetscCall(hierarchy_create(&fluid->solver, &fluid->pressure));
  if (sides_any(fluid->grid.sides, SIDE_WALL))
    PetscCall(solve_between_walls(&source, sources, forces));
  else
    PetscCall(solve_on_levels(&source, sources, forces));
  vorticity_window_destroy(&source.window);
  if (!sides_any(fluid->grid.sides, SIDE_UNBOUNDED)) PetscCall(remove_mean_pressure(fluid, source.stream));
  PetscFunctionReturn(0);
}
