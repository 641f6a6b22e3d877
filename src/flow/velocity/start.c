/* On each level, ∇×A with −∇²A = ω has the given vorticity. Projecting it adds the potential flow that the sides and
 * the coarser levels call for. */
#include "start.h"

#include "base/memory.h"
#include "boundary.h"
#include "nesting.h"
#include "projection.h"

/* The edges along an axis are the vertices of a grid that is half a cell further on. */
static PetscErrorCode read_edges(VelocityFlow *flow, VorticitySource source, void *context, int level, int axis,
                                 double *vorticity)
{
  const Cuboid edges = pencils_inner_points(&flow->pencils, at_edges(axis));
  const CuboidArray given = {edges, ALLOCATE(cuboid_size(edges), double)};
  Grid grid = flow->base.grid;
  Block block = {.dimension = 3, .values = given.values};
  grid.origin = vector_add(grid.origin, vector_with((Vector){0}, axis, flow->levels[level].cell[axis] / 2));
  for (int a = 0; a < 3; a++) {
    block.size[a] = grid.cells[a] + 1;
    block.first[a] = edges.low[a];
    block.count[a] = cuboid_length(edges, a);
  }
  const PetscErrorCode code = source(context, &grid, level, axis, block);
  FOR_POINTS (at, edges) vorticity[pencils_offset(&flow->pencils, at)] = *cuboid_at(given, at);
  free(given.values);
  return code;
}

/* A coarse level must hold the restriction of the finer one's vorticity, since only increments are restricted later.
 * The component of A is left in `advection`, which is not yet in use. */
static PetscErrorCode find_potential(VelocityFlow *flow, VorticitySource source, void *context, int axis)
{
  VelocityLevel *levels = flow->levels;
  const int count = flow->base.grid.levels;

  PetscFunctionBeginUser;
  for (int level = 0; level < count; level++) {
    PetscCall(read_edges(flow, source, context, level, axis, levels[level].advection[axis]));
    if (level > 0)
      PetscCall(
          nesting_restrict(flow, at_edges(axis), levels[level - 1].advection[axis], levels[level].advection[axis]));
  }
  PencilPoisson *solver = pencil_poisson_create(&flow->pencils, at_edges(axis));
  PetscErrorCode code = 0;
  for (int level = 0; level < count && !code; level++)
    code = pencil_poisson_solve(solver, levels[level].cell, levels[level].advection[axis]);
  pencil_poisson_destroy(solver);
  PetscFunctionReturn(code);
}

static void take_curl(const Pencils *pencils, const VelocityLevel *level)
{
  for (int c = 0; c < 3; c++) {
    const Cuboid faces = pencils_inner_points(pencils, at_faces(c));
    const int a = (c + 1) % 3, b = (c + 2) % 3;
    const double *along_a = level->advection[a], *along_b = level->advection[b];
    FOR_POINTS (at, faces) {
      const ptrdiff_t n = pencils_offset(pencils, at);
      level->increment[c][n] = (along_b[n + pencils->stride[a]] - along_b[n]) / level->cell[a] -
                               (along_a[n + pencils->stride[b]] - along_a[n]) / level->cell[b];
    }
  }
  for (int c = 0; c < 3; c++) pencils_clear(pencils, level->advection[c]);
}

PetscErrorCode velocity_start(Flow *base, VorticitySource source, void *context)
{
  VelocityFlow *flow = velocity_flow_of(base);
  Vector added;

  PetscFunctionBeginUser;
  if (!source && !flow->drivers.holds_mean && !grid_has_side(&base->grid, SIDE_INFLOW)) PetscFunctionReturn(0);
  for (int axis = 0; axis < 3 && source; axis++) PetscCall(find_potential(flow, source, context, axis));
  for (int level = 0; level < base->grid.levels; level++) take_curl(&flow->pencils, &flow->levels[level]);
  PetscCall(boundary_set_increments(flow, &flow->now, 0));
  for (int level = base->grid.levels - 1; level >= 0; level--) {
    PetscCall(projection_project(flow, level));
    PetscCall(projection_hold_mean(flow, &flow->now, &added));
    PetscCall(projection_accept(flow, level));
  }
  PetscFunctionReturn(0);
}
