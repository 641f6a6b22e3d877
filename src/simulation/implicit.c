#include "implicit.h"

#include "alula/carried.h"
#include "alula/failure.h"
#include "alula/memory.h"
#include "implicit_launch.h"
#include "implicit_newton.h"
#include "implicit_ringing.h"

struct Implicit {
  const Case *spec;
  Equations equations;
  Newton newton;
  Ringing ringing;
  bool uses_band;          /* once it has been needed, it stays */
  double *last_velocities; /* the last step's U */
  double *launch;          /* the first step's impulse on the solids */
  int iterations;
};

PetscErrorCode implicit_create(MPI_Comm comm, const Case *spec, Fluid *fluid, Structure *bodies, Coupler *coupler,
                               Implicit **created)
{
  Implicit *implicit = *created = ALLOCATE(1, Implicit);

  PetscFunctionBeginUser;
  *implicit = (Implicit){.spec = spec,
                         .ringing = ringing_create(bodies),
                         .uses_band = spec->time.starts_with_band,
                         .launch = ALLOCATE(carried_unknown_count(bodies), double),
                         .last_velocities = ALLOCATE(carried_unknown_count(bodies), double)};
  PetscCall(equations_create(comm, &spec->grid, fluid, bodies, coupler, &implicit->equations));
  PetscCall(newton_create(&implicit->equations, spec->time.tolerance, &implicit->newton));
  PetscFunctionReturn(0);
}

PetscErrorCode implicit_destroy(Implicit **destroyed)
{
  Implicit *implicit = *destroyed;

  PetscFunctionBeginUser;
  if (!implicit) PetscFunctionReturn(0);
  PetscCall(newton_destroy(&implicit->newton));
  PetscCall(equations_destroy(&implicit->equations));
  ringing_destroy(&implicit->ringing);
  free(implicit->last_velocities);
  free(implicit->launch);
  free(implicit);
  *destroyed = NULL;
  PetscFunctionReturn(0);
}

PetscErrorCode implicit_archive(Implicit *implicit, Archive *archive)
{
  const size_t count = (size_t)implicit->equations.layout.node_count;
  double uses_band = implicit->uses_band;

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "implicit_uses_band", &uses_band, 1));
  PetscCall(archive->numbers(archive, "implicit_velocities", implicit->last_velocities, count));
  PetscCall(ringing_archive(&implicit->ringing, archive));
  implicit->uses_band = uses_band != 0;
  PetscFunctionReturn(0);
}

PetscErrorCode implicit_start(Implicit *implicit, Ambient start, bool flow_moves)
{
  const Structure *bodies = implicit->equations.bodies;
  const Markers *markers = structure_markers(bodies);

  PetscFunctionBeginUser;
  PetscCall(equations_start(&implicit->equations, start));
  for (int m = 0; m < markers->constrained; m++) flow_moves = flow_moves || vec2_length(markers->velocity[m]) > 0;
  ringing_start(&implicit->ringing, bodies, flow_moves && launch_has_solids(bodies));
  PetscFunctionReturn(0);
}

/* Try each strategy in turn. A stiff body's velocity at the end of a step swings about its mean over the step, which is
 * thus the better guess; and where even that fails, rest is the safest. */
static PetscErrorCode solve(Implicit *implicit, const Vec2 *last_impulses)
{
  const double *guesses[] = {[STRATEGY_PLAIN] = carried_velocities(implicit->equations.bodies),
                             [STRATEGY_BANDED] = implicit->last_velocities,
                             [STRATEGY_CAREFUL] = NULL};
  const Strategy last = implicit->equations.transfer.count > 0 ? STRATEGY_CAREFUL : STRATEGY_PLAIN;
  Attempt attempt = {implicit->uses_band && last != STRATEGY_PLAIN ? STRATEGY_BANDED : STRATEGY_PLAIN,
                     .impulses = last_impulses};

  PetscFunctionBeginUser;
  for (; !attempt.converged && attempt.strategy <= last; attempt.strategy++) {
    attempt.velocities = guesses[attempt.strategy];
    implicit->uses_band = attempt.strategy != STRATEGY_PLAIN;
    PetscCall(newton_solve(&implicit->newton, &attempt));
  }
  implicit->iterations = attempt.iterations;
  if (attempt.converged) PetscFunctionReturn(0);
  PetscFunctionReturn(
      failure_raise(FAILURE_NUMERICAL, "the implicit step did not converge%s",
                    implicit->spec->time.step > 0
                        ? ", as happens when it is too long to follow the motion; lower time.step, or leave it out"
                        : ", however short it was made; raise time.tolerance, or soften the stiffest body"));
}

PetscErrorCode implicit_advance(Implicit *implicit, Ambient start, Ambient end, const StepReport *step, Vec2 *impulses)
{
  Equations *equations = &implicit->equations;
  Vec2 *carried_impulses = impulses + structure_markers(equations->bodies)->constrained;

  PetscFunctionBeginUser;
  PetscCall(equations_begin_step(equations, start, end, step->dt, implicit->ringing.end_weight));
  if (step->step == 1 && equations->end_weight == 1 && launch_has_solids(equations->bodies)) {
    PetscCall(launch_find_impulse(equations, implicit->launch));
    equations->launch = implicit->launch;
    equations_to_markers(equations, 1, &equations->reading, implicit->launch, carried_impulses);
  }
  PetscCall(solve(implicit, carried_impulses));
  equations->launch = NULL;
  PetscCall(equations_settle(equations));
  PetscCall(PetscArraycpy(carried_impulses, equations->impulse, equations->transfer.count));
  PetscCall(PetscArraycpy(implicit->last_velocities, equations->mean_velocities, equations->layout.node_count));
  ringing_listen(&implicit->ringing, equations->bodies, carried_impulses, step);
  PetscFunctionReturn(0);
}

const Slab *implicit_pressure_source(Implicit *implicit, Vec2 origin, const Vec2 *impulses, double dt)
{
  const Markers *markers = structure_markers(implicit->equations.bodies);
  const Slab *source = &implicit->equations.circulation;
  Transfer transfer = implicit->equations.transfer;
  transfer.grid.origin = origin;
  transfer.position = markers->position + markers->constrained;
  memset(source->values, 0, slab_bytes(*source));
  for (int m = 0; m < transfer.count; m++)
    transfer_spread_divergence(&transfer, m, vec2_scale(1 / dt, impulses[markers->constrained + m]), *source);
  return source;
}

int implicit_iterations(const Implicit *implicit)
{
  return implicit->iterations;
}
