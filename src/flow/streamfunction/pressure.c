/* Pressure comes from the head H = p + ½|u|² − ½|stream|², whose source vanishes with the vorticity:
 *
 *     −∇²H = −∇·(u × ω) − ∇·f.
 *
 * No time derivative appears, so it holds as it stands for moving bodies and moving grids. In unbounded flow H → 0 far
 * away. On a wall ∂H/∂n = (u × ω − ν∇×ω)·n. In a box, the pressure's mean is zero.
 *
 * What passes to a coarser level is the flux u × ω, not its divergence. Otherwise vorticity that straddles a level's
 * edge would leave a net source, whose logarithm shifts the pressure everywhere. Strictly inside the edge the two are
 * the same, so the levels restrict the source as usual, and only the coarse vertices on the edge need a correction:
 * refluxing (Berger & Colella 1989). The bodies keep clear of the edge, so f needs none. */
#include "base/memory.h"
#include "base/simd.h"
#include "fluid_state.h"
#include "parallel/ranks.h"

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
  const int di = along_x, dj = !along_x, index = along_x ? i : j, n = along_x ? grid->nx : grid->ny;
  const bool open = grid->boundary == BOUNDARY_PERIODIC, below = open || index > 0, above = open || index < n;
  const Vec2 here = vortex_force(source, level, i, j);
  Vec2 sum = {0, 0};
  if (above) sum = vec2_add(here, vortex_force(source, level, i + di, j + dj));
  if (below) sum = vec2_sub(sum, vec2_add(here, vortex_force(source, level, i - di, j - dj)));
  return (along_x ? sum.x : sum.y) / ((below + above) * planar_spacing(grid, level));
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
  const int nx = slabs->nx, first = slabs_first_unknown(slabs);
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
  const bool is_upright = side > EDGE_TOP;
  const Rows points =
      rows_common(edges_beside(slabs, slabs_held(slabs), side), (Rows){1, is_upright ? slabs->ny : slabs->nx});
  const Vertex in = inward[side];
  double *line = restricted_line(source, level, side);
  for (int n = points.first; n < points.end; n++) {
    const Vertex on =
        is_upright ? (Vertex){side == EDGE_LEFT ? 0 : slabs->nx, n} : (Vertex){n, side == EDGE_BOTTOM ? 0 : slabs->ny};
    const double flux =
        flux_along(source, level, on, in) + flux_along(source, level, (Vertex){on.i + in.i, on.j + in.j}, in);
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
  for (int i = slabs_first_unknown(slabs); i < slabs->nx; i++) row[i] += spread[i];
}

/* The share of a whole cell that a vertex stands for. */
static double cell_share(const PlanarGrid *grid, int i, int j)
{
  return (i % grid->nx == 0 ? 0.5 : 1) * (j % grid->ny == 0 ? 0.5 : 1);
}

/* The viscous force has no divergence, so what leaves a wall's cell is what the wall lets in: ν times the rise of ω
 * along it, going anticlockwise in the case's axes. */
static double wall_source_at(const HeadSource *source, int i, int j)
{
  const Fluid *fluid = source->fluid;
  const int nx = fluid->grid.nx, ny = fluid->grid.ny;
  const int next_i = i + (j == 0 && i < nx) - (j == ny && i > 0), next_j = j + (i == nx && j < ny) - (i == 0 && j > 0);
  const int last_i = i - (j == 0 && i > 0) + (j == ny && i < nx), last_j = j - (i == nx && j > 0) + (i == 0 && j < ny);
  const double rise = (vertex_circulation(fluid, 0, next_i, next_j) - vertex_circulation(fluid, 0, last_i, last_j)) / 2;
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
    const bool on_wall = j == 0 || j == slabs->ny;
    if (!on_wall) head_row(source, 0, j, row);
    for (int i = 0; i <= slabs->nx; i += on_wall ? 1 : slabs->nx) row[i] = wall_source_at(source, i, j);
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
  PetscCall(hierarchy_add_source(head, sources, forces));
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
  for (size_t n = field_size(&fluid->solver.slabs); n-- > 0;) head->values[n] -= mean;
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_solve_pressure(Fluid *fluid, Vec2 stream, Stencils sources, const double *forces,
                                    const Slab *spread)
{
  HeadSource source = {fluid, slabs_orient(&fluid->solver.slabs, stream), spread, vorticity_window(fluid), NULL};

  PetscFunctionBeginUser;
  PetscCall(hierarchy_create(&fluid->solver, &fluid->pressure));
  if (fluid->grid.boundary == BOUNDARY_WALLS)
    PetscCall(solve_between_walls(&source, sources, forces));
  else
    PetscCall(solve_on_levels(&source, sources, forces));
  if (fluid->grid.boundary != BOUNDARY_UNBOUNDED) PetscCall(remove_mean_pressure(fluid, source.stream));
  PetscFunctionReturn(0);
}
