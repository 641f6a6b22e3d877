#include "root_solver.h"

#include "base/memory.h"
#include "parallel/ranks.h"

/* The first rank's word to the others: a vector to multiply while the solve is iterating, and then the solution. */
static PetscErrorCode announce(const RootSolver *solver, KrylovOutcome *outcome, double *vector)
{
  return RANKS_AGREE(solver->comm, COPY_OF(*outcome), COPY_OF_ARRAY(vector, solver->size));
}

static PetscErrorCode multiply_together(Mat matrix, Vec vector, Vec product)
{
  KrylovOutcome outcome = {KSP_CONVERGED_ITERATING, 0};
  RootSolver *solver;
  const double *in;
  double *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &solver));
  PetscCall(VecGetArrayRead(vector, &in));
  PetscCall(VecGetArrayWrite(product, &out));
  PetscCall(announce(solver, &outcome, (double *)in));
  PetscCall(solver->multiply(solver->context, in, out));
  PetscCall(VecRestoreArrayWrite(product, &out));
  PetscCall(VecRestoreArrayRead(vector, &in));
  PetscFunctionReturn(0);
}

PetscErrorCode root_solver_create(MPI_Comm comm, int size, CollectiveProduct multiply, void *context,
                                  RootSolver *solver)
{
  Mat matrix;

  PetscFunctionBeginUser;
  *solver = (RootSolver){
      .comm = comm, .size = size, .multiply = multiply, .context = context, .product = ALLOCATE(size, double)};
  PetscCall(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, solver, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))multiply_together));
  PetscCall(MatCreateVecs(matrix, &solver->solution, &solver->right_side));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &solver->ksp));
  PetscCall(KSPSetOperators(solver->ksp, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(0);
}

PetscErrorCode root_solver_destroy(RootSolver *solver)
{
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&solver->ksp));
  PetscCall(VecDestroy(&solver->right_side));
  PetscCall(VecDestroy(&solver->solution));
  free(solver->product);
  solver->product = NULL;
  PetscFunctionReturn(0);
}

static PetscErrorCode iterate(RootSolver *solver, double *vector, KrylovOutcome *outcome)
{
  const double *solution;
  double *right_side;
  PetscInt iterations;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(solver->right_side, &right_side));
  PetscCall(PetscArraycpy(right_side, vector, solver->size));
  PetscCall(VecRestoreArrayWrite(solver->right_side, &right_side));
  PetscCall(KSPSolve(solver->ksp, solver->right_side, solver->solution));
  PetscCall(KSPGetConvergedReason(solver->ksp, &outcome->reason));
  PetscCall(KSPGetIterationNumber(solver->ksp, &iterations));
  outcome->iterations = (int)iterations;
  PetscCall(VecGetArrayRead(solver->solution, &solution));
  PetscCall(PetscArraycpy(vector, solution, solver->size));
  PetscCall(VecRestoreArrayRead(solver->solution, &solution));
  PetscFunctionReturn(0);
}

PetscErrorCode root_solver_solve(RootSolver *solver, double *vector, KrylovOutcome *outcome)
{
  int rank;

  PetscFunctionBeginUser;
  *outcome = (KrylovOutcome){KSP_CONVERGED_ITERATING, 0};
  PetscCallMPI(MPI_Comm_rank(solver->comm, &rank));
  if (rank == 0) PetscCall(iterate(solver, vector, outcome));
  PetscCall(announce(solver, outcome, vector));
  while (outcome->reason == KSP_CONVERGED_ITERATING) {
    PetscCall(solver->multiply(solver->context, vector, solver->product));
    PetscCall(announce(solver, outcome, vector));
  }
  PetscFunctionReturn(0);
}
