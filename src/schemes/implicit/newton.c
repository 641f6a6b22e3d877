#include "newton.h"

#include "parallel/ranks.h"

enum { MOST_NEWTON_ITERATIONS = 40, MOST_KRYLOV_ITERATIONS = 150 };

/* What each linear solve leaves of the residual. */
static const double FORCING = 0.01;

/* In cells a step: the least speed that the tolerance is relative to; a change after which the Jacobian may move the
 * kernels; and one so small that the band's factors still serve. */
static const double SLOWEST_CFL = 1e-3, NEAR_CFL = 0.02, SLIGHT_CFL = 1e-3;

/* In cells a step: the most that a slow flow's residual may be, whatever the tolerance. What is left of it, divided by
 * the step, is noise in the forces. */
static const double LARGEST_FLOOR = 1e-11;

typedef PetscErrorCode (*Operator)(Equations *equations, const double *input, double *output);

static PetscErrorCode apply(Newton *newton, Operator function, Vec input, Vec output)
{
  const double *from;
  double *into;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(input, &from));
  PetscCall(VecGetArray(output, &into));
  if (!newton->failure) newton->failure = function(newton->equations, from, into);
  for (int n = 0; newton->failure && n < equations_local_size(newton->equations); n++) into[n] = INFINITY;
  PetscCall(VecRestoreArray(output, &into));
  PetscCall(VecRestoreArrayRead(input, &from));
  PetscFunctionReturn(0);
}

static PetscErrorCode find_residual(SNES snes PETSC_UNUSED, Vec unknowns, Vec residual, void *newton)
{
  return apply(newton, equations_residual, unknowns, residual);
}

static PetscErrorCode multiply(Mat jacobian, Vec change, Vec product)
{
  Newton *newton;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(jacobian, &newton));
  PetscCall(apply(newton, equations_multiply, change, product));
  PetscFunctionReturn(0);
}

static PetscErrorCode precondition(PC preconditioner, Vec residual, Vec change)
{
  Newton *newton;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(preconditioner, &newton));
  PetscCall(apply(newton, equations_precondition, residual, change));
  PetscFunctionReturn(0);
}

/* Without the band, GMRES gets about as many iterations as the band would cost. */
static int most_krylov_iterations(const Newton *newton)
{
  const int markers = newton->equations->transfer.count;
  if (markers == 0) return 4 * MOST_KRYLOV_ITERATIONS;
  return newton->strategy == STRATEGY_PLAIN ? 15 + (int)sqrt(markers) : MOST_KRYLOV_ITERATIONS;
}

/* The last residual has left all that the Jacobian needs. */
static PetscErrorCode prepare_krylov(SNES snes, Vec unknowns PETSC_UNUSED, Mat jacobian PETSC_UNUSED,
                                     Mat same PETSC_UNUSED, void *context)
{
  Newton *newton = context;
  Equations *equations = newton->equations;
  const bool holds_kernels = newton->strategy == STRATEGY_CAREFUL && newton->change_cfl > NEAR_CFL;
  const bool band_is_stale = newton->change_cfl > SLIGHT_CFL || equations->shift_time == 0;
  KSP krylov;

  PetscFunctionBeginUser;
  equations->shift_time = holds_kernels ? 0 : equations->dt / 2;
  if (newton->strategy == STRATEGY_PLAIN && isinf(newton->change_cfl)) PetscCall(equations_factor_filter(equations));
  if (newton->strategy != STRATEGY_PLAIN && band_is_stale) PetscCall(equations_factor_band(equations));
  PetscCall(SNESGetKSP(snes, &krylov));
  PetscCall(KSPSetTolerances(krylov, 0, newton->krylov_target, PETSC_DEFAULT, most_krylov_iterations(newton)));
  PetscFunctionReturn(0);
}

/* Rounding in a very stiff body can hold the residual above the target, so a change as small as that also ends it. A
 * stiff body's residual may also dwarf the flow, which is then what the next linear solve must be accurate to. */
static PetscErrorCode test_convergence(SNES snes PETSC_UNUSED, PetscInt iteration, double norm, double change,
                                       double residual, SNESConvergedReason *reason, void *context)
{
  Newton *newton = context;
  const Equations *equations = newton->equations;
  const double cell_a_step = equations->transfer.grid.spacing / equations->dt * equations->layout.unit;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(newton->unknowns, NORM_2, &norm));
  if (iteration == 0) change = INFINITY;
  const double target =
      fmax(newton->tolerance * norm, fmin(newton->tolerance * SLOWEST_CFL, LARGEST_FLOOR) * cell_a_step);
  newton->krylov_target = fmax(target / 2, FORCING * fmin(residual, fmax(norm, cell_a_step)));
  newton->change_cfl = change / cell_a_step;
  *reason = SNES_CONVERGED_ITERATING;
  if (!isfinite(residual + norm))
    *reason = SNES_DIVERGED_FUNCTION_DOMAIN;
  else if (residual <= target)
    *reason = SNES_CONVERGED_FNORM_ABS;
  else if (newton->strategy != STRATEGY_PLAIN && change <= target)
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  PetscCall(RANKS_AGREE(equations->transfer.comm, COPY_OF(*reason), COPY_OF(newton->change_cfl)));
  PetscFunctionReturn(0);
}

static PetscErrorCode test_krylov(KSP krylov PETSC_UNUSED, PetscInt iteration PETSC_UNUSED, double residual,
                                  KSPConvergedReason *reason, void *context)
{
  const Newton *newton = context;
  *reason = residual < newton->krylov_target ? KSP_CONVERGED_ATOL : KSP_CONVERGED_ITERATING;
  if (!isfinite(residual)) *reason = KSP_DIVERGED_NANORINF;
  return RANKS_AGREE(newton->equations->transfer.comm, COPY_OF(*reason));
}

/* PETSc's norms and dot products need not be the same on every rank, so GMRES is left no test of its own on them:
 * neither of whether to orthogonalise twice, nor of whether a restart has changed the residual. */
static PetscErrorCode keep_ranks_together(Newton *newton, KSP krylov)
{
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(newton->equations->transfer.comm, &ranks));
#if PETSC_VERSION_GE(3, 26, 0)
  PetscCall(KSPOrthogonalizationSetCGSRefinementType(krylov, ranks > 1 ? KSP_ORTHOGONALIZATION_CGS_REFINE_ALWAYS
                                                                       : KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
#else
  PetscCall(
      KSPGMRESSetCGSRefinementType(krylov, ranks > 1 ? KSP_GMRES_CGS_REFINE_ALWAYS : KSP_GMRES_CGS_REFINE_IFNEEDED));
#endif
  PetscCall(KSPGMRESSetBreakdownTolerance(krylov, PETSC_INFINITY));
  PetscCall(KSPSetConvergenceTest(krylov, test_krylov, newton, NULL));
  PetscFunctionReturn(0);
}

static PetscErrorCode set_up_krylov(Newton *newton)
{
  KSP krylov;
  PC preconditioner;

  PetscFunctionBeginUser;
  PetscCall(SNESGetKSP(newton->snes, &krylov));
  PetscCall(KSPSetType(krylov, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(krylov, MOST_KRYLOV_ITERATIONS));
  PetscCall(keep_ranks_together(newton, krylov));
  PetscCall(KSPSetPCSide(krylov, PC_RIGHT));
  PetscCall(KSPGetPC(krylov, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCSHELL));
  PetscCall(PCShellSetContext(preconditioner, newton));
  PetscCall(PCShellSetApply(preconditioner, precondition));
  PetscFunctionReturn(0);
}

PetscErrorCode newton_create(Equations *equations, double tolerance, Newton *newton)
{
  MPI_Comm comm = equations->transfer.comm;
  const PetscInt size = equations_local_size(equations);
  SNESLineSearch search;

  PetscFunctionBeginUser;
  *newton = (Newton){.equations = equations, .tolerance = tolerance};
  PetscCall(VecCreateMPI(comm, size, PETSC_DETERMINE, &newton->unknowns));
  PetscCall(MatCreateShell(comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, newton, &newton->jacobian));
  PetscCall(MatShellSetOperation(newton->jacobian, MATOP_MULT, (void (*)(void))multiply));
  PetscCall(SNESCreate(comm, &newton->snes));
  PetscCall(SNESSetOptionsPrefix(newton->snes, "implicit_"));
  PetscCall(SNESSetType(newton->snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(newton->snes, NULL, find_residual, newton));
  PetscCall(SNESSetJacobian(newton->snes, newton->jacobian, newton->jacobian, prepare_krylov, newton));
  PetscCall(SNESSetConvergenceTest(newton->snes, test_convergence, newton, NULL));
  PetscCall(SNESSetTolerances(newton->snes, 0, 0, 0, MOST_NEWTON_ITERATIONS, PETSC_DEFAULT));
  PetscCall(SNESGetLineSearch(newton->snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(set_up_krylov(newton));
  PetscCall(SNESSetFromOptions(newton->snes));
  PetscFunctionReturn(0);
}

PetscErrorCode newton_destroy(Newton *newton)
{
  PetscFunctionBeginUser;
  PetscCall(SNESDestroy(&newton->snes));
  PetscCall(MatDestroy(&newton->jacobian));
  PetscCall(VecDestroy(&newton->unknowns));
  PetscFunctionReturn(0);
}

PetscErrorCode newton_solve(Newton *newton, Attempt *attempt)
{
  double *unknowns;
  SNESConvergedReason reason;
  PetscInt iterations;

  PetscFunctionBeginUser;
  newton->strategy = attempt->strategy;
  PetscCall(VecGetArray(newton->unknowns, &unknowns));
  equations_guess(newton->equations, attempt->velocities, attempt->impulses, unknowns);
  PetscCall(VecRestoreArray(newton->unknowns, &unknowns));
  PetscCall(SNESSolve(newton->snes, NULL, newton->unknowns));
  PetscCall(newton->failure);
  PetscCall(SNESGetConvergedReason(newton->snes, &reason));
  PetscCall(SNESGetIterationNumber(newton->snes, &iterations));
  attempt->converged = reason > 0;
  attempt->iterations += (int)iterations;
  PetscFunctionReturn(0);
}
