/* One linear solve of the bordered system of coupler.h. The impulses are eliminated first, which leaves J + Sᵀ K̃⁻¹ S:
 * regular even for bodies with no mass. If K̃ is not K, GMRES removes the slip that this leaves. */
#pragma once

#include "mobility.h"
#include "numerics/root_solver.h"

/* Options for its Krylov solver have the prefix -coupling_. */
typedef struct {
  int size, unknowns;
  int passes;            /* if not 0, this many plain passes take the place of GMRES */
  Triplets map, tangent; /* S, with its rows in the markers' order, and J; the caller fills them */
  Dense schur;
  PetscBLASInt *pivots;
  double *right_side, *impulse, *change, *velocity; /* work */
  RootSolver gmres;
  Mobility *mobility; /* during a solve */
  bool bodies_held;
} Bordered;

/* It must stay where it was created. */
PetscErrorCode bordered_create(MPI_Comm comm, int size, int unknowns, int passes, Bordered *system);
PetscErrorCode bordered_destroy(Bordered *system);

typedef struct {
  const double *slip;     /* the markers' velocity less the fluid's */
  const double *residual; /* R; or NULL to hold δv at 0 */
  bool inverse_is_exact;
  double *impulse, *change; /* the solution */
  int iterations;
  bool converged;
} BorderedProblem;

/* Every rank gets the same solution. Collective. */
PetscErrorCode bordered_solve(Bordered *system, Mobility *mobility, BorderedProblem *problem);
