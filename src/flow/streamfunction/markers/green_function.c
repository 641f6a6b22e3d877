#include "green_function.h"

#include "base/memory.h"
#include "parallel/ranks.h"

/* Fill this rank's rows of the block. */
static PetscErrorCode solve(MPI_Comm comm, const PlanarGrid *grid, double diffusion_number, Stencil source,
                            VertexWindow block)
{
  HierarchySolver solver;
  Hierarchy hierarchy = {0};
  SpreadBuffer buffer = {0};
  double *next = block.values;

  PetscFunctionBeginUser;
  PetscCall(hierarchy_solver_create(comm, grid, SOLVER_RANK_INDEPENDENT, &solver));
  PetscCall(hierarchy_create(&solver, &hierarchy));
  PetscCall(stencils_add_source(&hierarchy, &buffer, (Stencils){&source, 1}, (const double[]){1}));
  PetscCall(hierarchy_solve_edges(&hierarchy, diffusion_number));
  PetscCall(hierarchy_solve_finest(&hierarchy, diffusion_number, block.rows));
  for (int j = block.rows.first; j < block.rows.end; j++)
    for (int i = block.i; i < block.i + block.columns; i++) *next++ = hierarchy_own_value(&hierarchy, i, j);
  spread_buffer_destroy(&buffer);
  PetscCall(hierarchy_destroy(&hierarchy));
  PetscCall(hierarchy_solver_destroy(&solver));
  memory_release_freed();
  PetscFunctionReturn(0);
}

/* The grid is never transposed, so a flat one may leave some ranks without rows. */
PetscErrorCode green_function_solve(MPI_Comm comm, const PlanarGrid *grid, double diffusion_number, Stencil source,
                                    VertexWindow block)
{
  const size_t count = (size_t)rows_count(block.rows) * (size_t)block.columns;
  MPI_Comm solvers;
  int rank;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(block.values, count));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_split(comm, rank < grid->ny / 4 ? 0 : MPI_UNDEFINED, rank, &solvers));
  if (solvers != MPI_COMM_NULL) {
    PetscCall(solve(solvers, grid, diffusion_number, source, block));
    PetscCallMPI(MPI_Comm_free(&solvers));
  }
  PetscCall(ranks_sum(comm, block.values, count));
  PetscFunctionReturn(0);
}
