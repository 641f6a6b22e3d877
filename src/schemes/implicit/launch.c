/* The impulse μ on the solids' nodes makes the fluid there move with their velocity v at time 0. The nodes have motions
 * that the grid barely feels, so P·E·Φ(EᵀPᵀμ) = v is nearly singular. An iteration that is stopped early on it gives an
 * answer that depends on rounding, and so on the number of ranks. Instead each node may slip a little:
 *
 *     P·E·Φ(EᵀPᵀμ) + σ·μ/(a cell's volume) = v.
 *
 * That is linear in μ and has one solution, which GMRES finds with one flow solve an iteration. It is preconditioned on
 * the right by the same equation for the fluid on the band alone. */
#include "launch.h"

#include "base/memory.h"
#include "numerics/root_solver.h"
#include "parallel/ranks.h"
#include "structure/advected.h"

/* σ, over the fluid's mobility for its shortest wave. Rounding is magnified by up to its inverse. The slip that it
 * allows is taken up in the first step by an impulse that the solid does feel, and several times as much slip gives a
 * heavy solid a noticeable push. Much less would also bind the fluid at the kernels' fringes, and enlarge the solid. */
static const double RELATIVE_COMPLIANCE = 4e-6;

/* The preconditioner's own rounding limits one solve's accuracy, so a second solves for what the first has left. Each
 * reduces its residual by TOLERANCE, and together they reach the least that rounding allows. */
enum { PASSES = 2 };
static const double TOLERANCE = 1e-6;

/* GMRES usually needs under ten. This bounds its cost where noise in the coupler's solves keeps it from the tolerance.
 * Its last iterate has the least residual, and is used either way. */
enum { MOST_ITERATIONS = 50 };

typedef struct {
  MPI_Comm comm;
  Equations *equations;
  int count;          /* of the advected unknowns */
  double *is_solid;   /* 1 or 0, for each unknown */
  double *unforced;   /* the nodes' velocities with no impulse */
  double *trial;      /* multiply's preconditioned vector */
  double *correction; /* find_impulse's residual, and then the change that removes it; 0 at first */
  double cell_volume; /* GMRES solves for μ over this, which is a velocity */
  double compliance;  /* σ */
} SolidLaunch;

bool launch_has_solids(const Structure *bodies)
{
  for (int b = 0; b < structure_body_count(bodies); b++)
    if (structure_body(bodies, b)->fills_area) return true;
  return false;
}

/* P takes a field that is 1 on the solids' markers and 0 on the others to the same at the nodes, but for rounding. */
static void mark_solids(SolidLaunch *launch, const Structure *bodies, int dimension)
{
  const int first = structure_markers(bodies)->constrained;
  double *at_markers = ALLOCATE((size_t)dimension * (size_t)equations_marker_count(launch->equations), double);
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    for (int m = 0; body->fills_area && m < body->marker_count; m++)
      vector_store(at_markers, dimension, body->first_marker - first + m, (Vector){1, 1, 1});
  }
  equations_project_to_nodes(launch->equations, at_markers, launch->is_solid);
  for (int n = 0; n < launch->count; n++) launch->is_solid[n] = round(launch->is_solid[n]);
  free(at_markers);
}

/* By Woodbury's identity, the equation on the band is solved by giving each node the mass (a cell's volume)/σ. */
static PetscErrorCode factor_preconditioner(const SolidLaunch *launch)
{
  double *masses = ALLOCATE(launch->count, double);
  for (int n = 0; n < launch->count; n++) masses[n] = launch->is_solid[n] * launch->cell_volume / launch->compliance;
  const PetscErrorCode code = equations_factor_masses(launch->equations, masses);
  free(masses);
  return code;
}

/* In place. It is collective, so it is part of the product, and not the KSP's own preconditioner. */
static PetscErrorCode precondition(const SolidLaunch *launch, double *vector)
{
  PetscFunctionBeginUser;
  PetscCall(equations_share_momentum(launch->equations, vector));
  for (int n = 0; n < launch->count; n++) vector[n] *= launch->is_solid[n] / launch->compliance;

  /* The division has magnified any difference between the ranks' rounding. */
  PetscCall(ranks_agree(launch->comm, vector, (size_t)launch->count));
  PetscFunctionReturn(0);
}

/* The part of the equation's left side that is linear in the impulse. */
static PetscErrorCode respond(const SolidLaunch *launch, const double *impulse, double *product)
{
  PetscFunctionBeginUser;
  PetscCall(equations_respond(launch->equations, launch->cell_volume, impulse, COUPLER_PROBE, product));
  for (int n = 0; n < launch->count; n++)
    product[n] = launch->is_solid[n] * (product[n] - launch->unforced[n]) + launch->compliance * impulse[n];
  PetscFunctionReturn(0);
}

static PetscErrorCode multiply(void *context, const double *vector, double *product)
{
  const SolidLaunch *launch = context;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(launch->trial, vector, launch->count));
  PetscCall(precondition(launch, launch->trial));
  PetscCall(respond(launch, launch->trial, product));
  PetscFunctionReturn(0);
}

static PetscErrorCode create_solver(SolidLaunch *launch, RootSolver *solver)
{
  PC preconditioner;

  PetscFunctionBeginUser;
  PetscCall(root_solver_create(launch->comm, launch->count, multiply, launch, solver));
  PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(solver->ksp, MOST_ITERATIONS));
#if PETSC_VERSION_GE(3, 26, 0)
  PetscCall(KSPOrthogonalizationSetCGSRefinementType(solver->ksp, KSP_ORTHOGONALIZATION_CGS_REFINE_ALWAYS));
#else
  PetscCall(KSPGMRESSetCGSRefinementType(solver->ksp, KSP_GMRES_CGS_REFINE_ALWAYS));
#endif
  PetscCall(KSPSetTolerances(solver->ksp, TOLERANCE, 0, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPGetPC(solver->ksp, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCNONE));
  PetscCall(KSPSetOptionsPrefix(solver->ksp, "implicit_launch_"));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscFunctionReturn(0);
}

/* `impulse` comes in as zeros, and leaves as μ. */
static PetscErrorCode find_impulse(SolidLaunch *launch, RootSolver *solver, const double *velocities, double *impulse)
{
  double *correction = launch->correction;
  KrylovOutcome outcome;

  PetscFunctionBeginUser;
  PetscCall(equations_respond(launch->equations, launch->cell_volume, impulse, COUPLER_SOLVE, launch->unforced));
  PetscCall(factor_preconditioner(launch));
  for (int pass = 0; pass < PASSES; pass++) {
    if (pass > 0) PetscCall(respond(launch, impulse, correction));
    for (int n = 0; n < launch->count; n++)
      correction[n] = launch->is_solid[n] * (velocities[n] - launch->unforced[n]) - correction[n];
    PetscCall(root_solver_solve(solver, correction, &outcome));
    PetscCall(precondition(launch, correction));
    for (int n = 0; n < launch->count; n++) impulse[n] += correction[n];
  }
  for (int n = 0; n < launch->count; n++) impulse[n] *= launch->cell_volume;
  PetscFunctionReturn(0);
}

PetscErrorCode launch_solids(Equations *equations, const Flow *flow, const Structure *bodies)
{
  const int count = advected_unknown_count(bodies);

  /* Viscosity divides a wave's mobility by 1 + αL, and the Laplacian's L is at most 4 along each axis. */
  const double shortest_wave_mobility = 1 / (1 + 4 * flow->grid.dimension * equations_diffusion_number(equations));
  SolidLaunch launch = {.comm = flow->comm,
                        .equations = equations,
                        .count = count,
                        .is_solid = ALLOCATE(count, double),
                        .unforced = ALLOCATE(count, double),
                        .trial = ALLOCATE(count, double),
                        .correction = ALLOCATE(count, double),
                        .cell_volume = pow(flow->grid.spacing, flow->grid.dimension),
                        .compliance = RELATIVE_COMPLIANCE * shortest_wave_mobility};
  double *node_impulse = ALLOCATE(count, double);
  RootSolver solver = {0};

  mark_solids(&launch, bodies, flow->grid.dimension);
  equations_place_predicted_markers(equations);
  PetscErrorCode code = create_solver(&launch, &solver);
  if (!code) code = find_impulse(&launch, &solver, advected_velocities(bodies), node_impulse);
  if (!code) equations_add_launch(equations, node_impulse);
  free(node_impulse);
  free(launch.is_solid);
  free(launch.unforced);
  free(launch.trial);
  free(launch.correction);
  const PetscErrorCode destroyed = root_solver_destroy(&solver);
  return code ? code : destroyed;
}
