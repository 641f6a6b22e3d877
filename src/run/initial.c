/* The flow that a case starts from. */
#include "output/resample.h"
#include "output/results.h"
#include "run.h"

typedef struct {
  MPI_Comm comm;
  const Case *spec;
} Initial;

static PetscErrorCode refuse_vorticity(const Case *spec, Vector place)
{
  char *text = place_describe(place, spec->grid.dimension);
  const PetscErrorCode code =
      failure_at(case_locate(spec, "flow.initial.vorticity"),
                 "flow.initial.vorticity is not finite at %s; it must be finite on every level of the grid", text);
  free(text);
  return code;
}

static PetscErrorCode evaluate(const Case *spec, const Grid *grid, int level, int axis, Block vorticity)
{
  const Vector origin = grid_bounds(grid, level).low, cell = grid_cell(grid, level);
  Expression *component = spec->flow.initial_vorticity[grid->dimension == 3 ? axis : 2];
  for (size_t n = 0; n < block_length(vorticity); n++) {
    const Vector vertex = block_vertex(vorticity, n),
                 place = {origin.x + cell.x * vertex.x, origin.y + cell.y * vertex.y, origin.z + cell.z * vertex.z};
    vorticity.values[n] = expression_in_space(component, place, 0);
    if (!isfinite(vorticity.values[n])) return refuse_vorticity(spec, place);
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
               : evaluate(spec, grid, level, axis, vorticity);
  return failure_agree(initial->comm, own);
}

PetscErrorCode run_start_simulation(MPI_Comm comm, const Case *spec, Simulation *simulation)
{
  Initial initial = {comm, spec};
  const bool at_rest = !spec->flow.initial_vorticity[2] && !spec->flow.initial_snapshot;
  return simulation_start(simulation, at_rest ? NULL : fill_level, &initial);
}
