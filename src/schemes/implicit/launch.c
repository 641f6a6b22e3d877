/* The impulse μ on the solids' nodes satisfies P·E·(Φ(EᵀPᵀμ)) = v at those nodes, where v is their velocity at time 0.
 * That is linear in μ, and GMRES solves it with one flow solve an iteration. */
#include "launch.h"

#include "base/memory.h"
#include "numerics/root_solver.h"
#include "structure/advected.h"

/* Of the slip, relative to that with no impulse. What is left goes into the solid's first velocity, times the fluid's
 * share of the mass, so this is well below the error of the discretisation. */
static const double TOLERANCE = 1e-3;

/* The nodes are closer than the cells, so the system is nearly singular and GMRES may never meet the tolerance. This
 * bounds its cost at that of a few steps. Its last iterate has the least slip, and is used either way. */
enum { MOST_ITERATIONS = 200 };

typedef struct {
  Equations *equations;
  int count;          /* of the advected unknowns */
  double *is_solid;   /* 1 or 0, for each unknown */
  double *unforced;   /* the nodes' velocities with no impulse */
  double cell_volume; /* GMRES solves for μ over this, which is a velocity */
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

static PetscErrorCode multiply(void *context, const double *unknowns, double *product)
{
  const SolidLaunch *launch = context;

  PetscFunctionBeginUser;
  PetscCall(equations_respond(launch->equations, launch->cell_volume, unknowns, COUPLER_PROBE, product));
  for (int n = 0; n < launch->count; n++) product[n] = launch->is_solid[n] * (product[n] - launch->unforced[n]);
  PetscFunctionReturn(0);
}

static PetscErrorCode create_solver(MPI_Comm comm, SolidLaunch *launch, RootSolver *solver)
{
  PC preconditioner;

  PetscFunctionBeginUser;
  PetscCall(root_solver_create(comm, launch->count, multiply, launch, solver));
  PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(solver->ksp, MOST_ITERATIONS));
  PetscCall(KSPSetTolerances(solver->ksp, TOLERANCE, 0, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPGetPC(solver->ksp, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCNONE));
  PetscFunctionReturn(0);
}

/* `impulse` comes in as zeros, and leaves as μ. */
static PetscErrorCode find_impulse(SolidLaunch *launch, RootSolver *solver, const double *velocities, double *impulse)
{
  KrylovOutcome outcome;

  PetscFunctionBeginUser;
  PetscCall(equations_respond(launch->equations, launch->cell_volume, impulse, COUPLER_SOLVE, launch->unforced));
  for (int n = 0; n < launch->count; n++) impulse[n] = launch->is_solid[n] * (velocities[n] - launch->unforced[n]);
  PetscCall(root_solver_solve(solver, impulse, &outcome));
  for (int n = 0; n < launch->count; n++) impulse[n] *= launch->cell_volume;
  PetscFunctionReturn(0);
}

PetscErrorCode launch_solids(Equations *equations, const Flow *flow, const Structure *bodies, double *impulses)
{
  const int count = advected_unknown_count(bodies);
  SolidLaunch launch = {equations, count, ALLOCATE(count, double), ALLOCATE(count, double), 1};
  double *node_impulse = ALLOCATE(count, double);
  RootSolver solver = {0};

  for (int axis = 0; axis < flow->grid.dimension; axis++) launch.cell_volume *= flow->grid.spacing;
  mark_solids(&launch, bodies, flow->grid.dimension);
  equations_place_predicted_markers(equations);
  PetscErrorCode code = create_solver(flow->comm, &launch, &solver);
  if (!code) code = find_impulse(&launch, &solver, advected_velocities(bodies), node_impulse);
  if (!code) equations_add_launch(equations, node_impulse, impulses);
  free(node_impulse);
  free(launch.is_solid);
  free(launch.unforced);
  const PetscErrorCode destroyed = root_solver_destroy(&solver);
  return code ? code : destroyed;
}
