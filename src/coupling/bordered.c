#include "bordered.h"

#include "alula/failure.h"
#include "alula/memory.h"

/* Of the slip that the prediction left, itself a small part of the flow's speed. */
static const double slip_tolerance = 1e-7;

/* The solution with K̃ in place of K. A NULL residual is zero. */
static PetscErrorCode apply_inverse(Bordered *system, const double *slip, const double *residual, double *impulse,
                                    double *change)
{
  Response *response = system->response;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(impulse, slip, system->size));
  PetscCall(response->solve(response, impulse));
  PetscCall(PetscArrayzero(change, system->unknowns));
  if (system->bodies_held) PetscFunctionReturn(0);
  if (residual) dense_add_scaled(system->unknowns, -1, residual, change);
  triplets_transpose_multiply_add(&system->map, -1, impulse, change);
  dense_lu_solve(system->schur, system->pivots, change);
  PetscCall(PetscArraycpy(impulse, slip, system->size));
  triplets_multiply_add(&system->map, 1, change, impulse);
  PetscCall(response->solve(response, impulse));
  PetscFunctionReturn(0);
}

/* velocity = K λ − S δv: the slip that a solution removes. */
static PetscErrorCode apply_system(Bordered *system, const double *impulse, const double *change, double *velocity)
{
  PetscFunctionBeginUser;
  PetscCall(system->response->multiply(system->response, impulse, velocity));
  if (!system->bodies_held) triplets_multiply_add(&system->map, -1, change, velocity);
  PetscCall(PetscArrayzero(velocity, system->response->eliminated));
  PetscFunctionReturn(0);
}

/* Preconditioned on the right. The inverse satisfies the bodies' equations, so GMRES sees only the markers'. */
static PetscErrorCode apply_both(Mat matrix, Vec in, Vec out)
{
  Bordered *system;
  const double *slip;
  double *velocity;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &system));
  PetscCall(VecGetArrayRead(in, &slip));
  PetscCall(apply_inverse(system, slip, NULL, system->impulse, system->change));
  PetscCall(VecRestoreArrayRead(in, &slip));
  PetscCall(VecGetArrayWrite(out, &velocity));
  PetscCall(apply_system(system, system->impulse, system->change, velocity));
  PetscCall(VecRestoreArrayWrite(out, &velocity));
  PetscFunctionReturn(0);
}

static PetscErrorCode create_gmres(Bordered *system)
{
  enum { RESTART = 200, MOST_ITERATIONS = 600 };
  Mat matrix;
  PC none;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(PETSC_COMM_SELF, system->size, system->size, system->size, system->size, system, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))apply_both));
  PetscCall(MatCreateVecs(matrix, &system->cure, &system->left_slip));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &system->gmres));
  PetscCall(KSPSetOptionsPrefix(system->gmres, "coupling_"));
  PetscCall(KSPSetOperators(system->gmres, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPSetType(system->gmres, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(system->gmres, RESTART));
#if PETSC_VERSION_GE(3, 26, 0)
  PetscCall(KSPOrthogonalizationSet(system->gmres, KSPOrthogonalizationModifiedGramSchmidt));
#else
  PetscCall(KSPGMRESSetOrthogonalization(system->gmres, KSPGMRESModifiedGramSchmidtOrthogonalization));
#endif
  PetscCall(KSPGetPC(system->gmres, &none));
  PetscCall(PCSetType(none, PCNONE));
  PetscCall(KSPSetTolerances(system->gmres, 0, slip_tolerance, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPSetFromOptions(system->gmres));
  PetscFunctionReturn(0);
}

PetscErrorCode bordered_create(int size, int unknowns, int passes, Bordered *system)
{
  *system = (Bordered){.size = size,
                       .unknowns = unknowns,
                       .passes = passes,
                       .schur = dense_create(unknowns, unknowns),
                       .pivots = ALLOCATE(unknowns, PetscBLASInt),
                       .right_side = ALLOCATE(size, double),
                       .impulse = ALLOCATE(size, double),
                       .change = ALLOCATE(unknowns, double),
                       .velocity = ALLOCATE(size, double)};
  return create_gmres(system);
}

PetscErrorCode bordered_destroy(Bordered *system)
{
  PetscFunctionBeginUser;
  free(system->schur.values);
  free(system->pivots);
  free(system->right_side);
  free(system->impulse);
  free(system->change);
  free(system->velocity);
  triplets_destroy(&system->map);
  triplets_destroy(&system->tangent);
  PetscCall(KSPDestroy(&system->gmres));
  PetscCall(VecDestroy(&system->left_slip));
  PetscCall(VecDestroy(&system->cure));
  PetscFunctionReturn(0);
}

static PetscErrorCode factor_bodies(Bordered *system)
{
  const Triplets *tangent = &system->tangent;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(system->schur.values, (size_t)system->unknowns * (size_t)system->unknowns));
  for (const Triplet *j = tangent->entries; j < tangent->entries + tangent->count; j++)
    dense_row(system->schur, j->row)[j->column] += j->value;
  PetscCall(system->response->add_mass(system->response, &system->map, system->schur));
  if (dense_lu(system->schur, system->pivots)) PetscFunctionReturn(0);
  PetscFunctionReturn(
      failure_raise(FAILURE_NUMERICAL, "a coordinate has no mass and moves no fluid; give it a mass or a spring"));
}

/* Leave in `velocity` the slip that the solution so far has not removed. */
static PetscErrorCode find_left_slip(Bordered *system, const BorderedProblem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(apply_system(system, problem->impulse, problem->change, system->velocity));
  for (int n = system->response->eliminated; n < system->size; n++)
    system->velocity[n] = system->right_side[n] - system->velocity[n];
  PetscFunctionReturn(0);
}

static PetscErrorCode improve(Bordered *system, const double *slip, BorderedProblem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(apply_inverse(system, slip, NULL, system->impulse, system->change));
  dense_add_scaled(system->size, 1, system->impulse, problem->impulse);
  dense_add_scaled(system->unknowns, 1, system->change, problem->change);
  PetscFunctionReturn(0);
}

/* The slip is scaled by the first one, so that the solver's absolute tolerance is relative to that. */
static PetscErrorCode run_gmres(Bordered *system, BorderedProblem *problem)
{
  KSPConvergedReason reason;
  PetscInt iterations;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(find_left_slip(system, problem));
  const double scale = sqrt(dense_dot(system->size, problem->slip, problem->slip) +
                            dense_dot(system->size, system->velocity, system->velocity));
  if (!(scale > 0 && isfinite(scale))) PetscFunctionReturn(0);
  PetscCall(VecGetArrayWrite(system->left_slip, &values));
  for (int n = 0; n < system->size; n++) values[n] = system->velocity[n] / scale;
  PetscCall(VecRestoreArrayWrite(system->left_slip, &values));
  PetscCall(KSPSolve(system->gmres, system->left_slip, system->cure));
  PetscCall(KSPGetConvergedReason(system->gmres, &reason));
  PetscCall(KSPGetIterationNumber(system->gmres, &iterations));
  problem->converged = reason > 0;
  problem->iterations = (int)iterations;
  if (iterations == 0) PetscFunctionReturn(0);
  PetscCall(VecScale(system->cure, scale));
  PetscCall(VecGetArray(system->cure, &values));
  PetscCall(improve(system, values, problem));
  PetscCall(VecRestoreArray(system->cure, &values));
  PetscFunctionReturn(0);
}

PetscErrorCode bordered_solve(Bordered *system, Response *response, BorderedProblem *problem)
{
  PetscFunctionBeginUser;
  system->response = response;
  system->bodies_held = !problem->residual || system->unknowns == 0;
  problem->iterations = 0;
  problem->converged = true;
  if (!system->bodies_held) PetscCall(factor_bodies(system));
  PetscCall(PetscArraycpy(system->right_side, problem->slip, system->size));
  if (response->eliminate) PetscCall(response->eliminate(response, system->right_side));
  PetscCall(apply_inverse(system, system->right_side, problem->residual, problem->impulse, problem->change));
  for (int pass = 1; pass < system->passes; pass++) {
    PetscCall(find_left_slip(system, problem));
    PetscCall(improve(system, system->velocity, problem));
  }
  if (system->passes == 0 && !problem->inverse_is_exact) PetscCall(run_gmres(system, problem));
  if (response->recover) PetscCall(response->recover(response, problem->impulse));
  PetscFunctionReturn(0);
}
