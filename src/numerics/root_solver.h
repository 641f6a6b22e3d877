/* A Krylov solve on short vectors, which every rank holds whole, with an operator that the ranks apply together.
 *
 * Only the first rank iterates. It sends the others each vector to be multiplied, and at last the solution, so that no
 * test inside PETSc can send two ranks different ways (ranks.h). Every function is collective. */
#pragma once

#include <petscksp.h>

/* product = A·vector. Collective. Only the first rank's product is used. */
typedef PetscErrorCode (*CollectiveProduct)(void *context, const double *vector, double *product);

typedef struct {
  MPI_Comm comm;
  int size;
  CollectiveProduct multiply;
  void *context;
  KSP ksp; /* for the caller to set up; its preconditioner must not be collective */
  Vec right_side, solution;
  double *product; /* scratch */
} RootSolver;

typedef struct {
  KSPConvergedReason reason;
  int iterations;
} KrylovOutcome;

/* It must stay where it was created. Destroy it even if this fails. */
PetscErrorCode root_solver_create(MPI_Comm comm, int size, CollectiveProduct multiply, void *context,
                                  RootSolver *solver);
PetscErrorCode root_solver_destroy(RootSolver *solver);

/* vector ← A⁻¹·(the first rank's vector). */
PetscErrorCode root_solver_solve(RootSolver *solver, double *vector, KrylovOutcome *outcome);
