/* The flow that a case starts from. */
#include "output/resample.h"
#include "output/results.h"
#include "run.h"

typedef struct {
  MPI_Comm comm;
  const Case *spec;
} Initial;

static PetscErrorCode refuse_vorticity(const Case *spec, double x, double y)
{
  return failure_at(
      case_locate(spec, "flow.initial.vorticity"),
      "flow.initial.vorticity is not finite at x = %g, y = %g; it must be finite on every level of the grid", x, y);
}

static PetscErrorCode evaluate(const Case *spec, const Grid *grid, int level, Block vorticity)
{
  const Vector origin = grid_bounds(grid, level).low, cell = grid_cell(grid, level);
  for (size_t n = 0; n < block_length(vorticity); n++) {
    const Vector vertex = block_vertex(vorticity, n),
                 place = {origin.x + cell.x * vertex.x, origin.y + cell.y * vertex.y, 0};
    vorticity.values[n] = expression_at(spec->flow.initial_vorticity, place.x, place.y);
    if (!isfinite(vorticity.values[n])) return refuse_vorticity(spec, place.x, place.y);
  }
  return 0;
}

static PetscErrorCode fill_level(void *context, const Grid *grid, int level, int axis, Block vorticity)
{
  const Initial *initial = context;
  const Case *spec = initial->spec;
  const char *snapshot = spec->flow.initial_snapshot;
  const PetscErrorCode own =
      snapshot ? snapshot_resample(snapshot, case_locate(spec, "flow.initial.from"), grid, level, axis, vorticity)
               : evaluate(spec, grid, level, vorticity);
  return failure_agree(initial->comm, own);
}

PetscErrorCode run_start_simulation(MPI_Comm comm, const Case *spec, Simulation *simulation)
{
  Initial initial = {comm, spec};
  const bool at_rest = !spec->flow.initial_vorticity && !spec->flow.initial_snapshot;
  return simulation_start(simulation, at_rest ? NULL : fill_level, &initial);
}
