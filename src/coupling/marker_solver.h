/* The linear side of the coupler: it keeps B′, K and K's factors up to date at the least cost, and solves with them. */
#pragma once

#include "bordered.h"

/* Where the moving markers were when K was last factored, and how well that factor has served since. */
typedef struct {
  double *position;
  Compliance *per_force;
  double solves, iterations; /* `solves` is 0 if there is no factor */
} FactorAge;

typedef struct {
  const CouplingSpec *options;
  Flow *flow;
  CoupledMarkers markers;
  GreenTable *table; /* NULL if the method needs none */
  Mobility *mobility;
  double dt; /* that it is for */
  Bordered bordered;
  FactorAge age;
  bool factor_is_current;
  CacheOutcome cache;
} MarkerSolver;

/* All are collective. It must stay where it was created; destroy it even if creating it fails. */
PetscErrorCode marker_solver_create(const CouplingSpec *options, Flow *flow, const Structure *bodies, bool grid_moves,
                                    MarkerSolver *solver);
PetscErrorCode marker_solver_destroy(MarkerSolver *solver);

/* Whether the tables are for the flow's step and reach across the markers; and making them so. */
bool marker_solver_is_ready(const MarkerSolver *solver);
PetscErrorCode marker_solver_precompute(MarkerSolver *solver);

/* After the markers have moved: assemble K, and factor it unless GMRES on the old Cholesky factor takes fewer
 * operations. */
PetscErrorCode marker_solver_update(MarkerSolver *solver);
PetscErrorCode marker_solver_solve(MarkerSolver *solver, BorderedProblem *problem);

/* Loading brings back the very tables and factor that were in use. It sets `is_rebuilt` if the tables had to be made.
 */
PetscErrorCode marker_solver_archive(MarkerSolver *solver, Archive *archive, bool *is_rebuilt);
