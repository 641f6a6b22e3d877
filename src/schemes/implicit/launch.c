/* The impulse μ on the solids' nodes satisfies P·E·(Φ(EᵀPᵀμ)) = v at those nodes, where v is their velocity at time 0.
 * That is linear in μ, and GMRES solves it with one flow solve an iteration. */
#include "launch.h"

#include "base/memory.h"
#include "numerics/root_solver.h"
#include "structure/advected.h"

/* What is left of the slip goes into the solid's first velocity, times the fluid's share of the mass. */
static const double TOLERANCE = 1e-3;
enum { MOST_ITERATIONS = 200 };

typedef struct {
  Equations *equations;
  double *is_solid; /* 1 or 0, for each unknown */
  double *unforced; /* the nodes' velocities with no impulse */
  double cell_area; /* the unknowns are μ over this, which makes them velocities */
} Launch;

bool launch_has_solids(const Structure *bodies)
{
  for (int b = 0; b < structure_body_count(bodies); b++)
    if (structure_body(bodies, b)->fills_area) return true;
  return false;
}

static void mark_solids(const Equations *equations, double *is_solid)
{
  const int first = structure_markers(equations->bodies)->constrained;
  for (int b = 0; b < structure_body_count(equations->bodies); b++) {
    const Body *body = structure_body(equations->bodies, b);
    for (int m = 0; body->advected && m < body->marker_count; m++)
      equations->markers[0][body->first_marker - first + m] = (Vec2){body->fills_area, body->fills_area};
  }
  equations_to_nodes(equations, equations->markers[0], (Vec2){0, 0}, is_solid);
  for (int n = 0; n < equations->layout.node_count; n++) is_solid[n] = round(is_solid[n]);
}

/* The nodes' velocities at the end of a step with these impulses. */
static PetscErrorCode respond(const Launch *launch, const double *unknowns, bool is_probe, double *velocities)
{
  Equations *equations = launch->equations;

  PetscFunctionBeginUser;
  equations_to_markers(equations, launch->cell_area, &equations->reading, unknowns, equations->impulse);
  const SpreadImpulses spread = equations_spread(equations, equations->impulse, equations->circulation);
  PetscCall(equations_solve_flow(equations, equations->start_flow, spread, is_probe, equations->flow));
  PetscCall(equations_read_flow(equations, equations->flow, vec2_of(equations->end.stream), velocities));
  PetscFunctionReturn(0);
}

static PetscErrorCode multiply(void *context, const double *unknowns, double *product)
{
  const Launch *launch = context;

  PetscFunctionBeginUser;
  PetscCall(respond(launch, unknowns, true, product));
  for (int n = 0; n < launch->equations->layout.node_count; n++)
    product[n] = launch->is_solid[n] * (product[n] - launch->unforced[n]);
  PetscFunctionReturn(0);
}

static PetscErrorCode solve(Launch *launch, RootSolver *solver, double *impulse)
{
  Equations *equations = launch->equations;
  const int count = equations->layout.node_count;
  const double *velocities = advected_velocities(equations->bodies);
  KrylovOutcome outcome;
  PC preconditioner;

  PetscFunctionBeginUser;
  PetscCall(root_solver_create(equations->transfer.comm, count, multiply, launch, solver));
  PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(solver->ksp, MOST_ITERATIONS));
  PetscCall(KSPSetTolerances(solver->ksp, TOLERANCE, 0, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPGetPC(solver->ksp, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCNONE));

  mark_solids(equations, launch->is_solid);
  PetscCall(PetscArrayzero(impulse, count));
  PetscCall(respond(launch, impulse, false, launch->unforced));
  for (int n = 0; n < count; n++) impulse[n] = launch->is_solid[n] * (velocities[n] - launch->unforced[n]);
  PetscCall(root_solver_solve(solver, impulse, &outcome));
  for (int n = 0; n < count; n++) impulse[n] *= launch->cell_area;
  PetscFunctionReturn(0);
}

PetscErrorCode launch_find_impulse(Equations *equations, double *impulse)
{
  const Markers *markers = structure_markers(equations->bodies);
  const double spacing = equations->transfer.grid.spacing;
  const int count = equations->layout.node_count;
  Launch launch = {equations, ALLOCATE(count, double), ALLOCATE(count, double), spacing * spacing};
  RootSolver solver = {0};

  /* The markers stand at the step's predicted end, and act at its middle. */
  for (int m = 0; m < equations->transfer.count; m++)
    equations->position[m] = vec2_add_scaled(markers->position[markers->constrained + m], -equations->dt / 2,
                                             markers->velocity[markers->constrained + m]);
  const PetscErrorCode code = solve(&launch, &solver, impulse);
  free(launch.is_solid);
  free(launch.unforced);
  const PetscErrorCode destroyed = root_solver_destroy(&solver);
  return code ? code : destroyed;
}
