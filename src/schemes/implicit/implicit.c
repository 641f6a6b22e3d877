/* The implicit midpoint step, for flow and bodies of every kind. */
#include "schemes/scheme.h"

#include "base/memory.h"
#include "launch.h"
#include "newton.h"
#include "parallel/failure.h"
#include "ringing.h"
#include "structure/advected.h"

typedef struct {
  Scheme base;
  const TimeSpec *options;
  Equations equations;
  Newton newton;
  Ringing ringing;
  bool uses_band;          /* once it has been needed, it stays */
  double *last_velocities; /* the last step's U */
  double *launch;          /* the first step's impulse on the solids */
  int iterations;
} Implicit;

static PetscErrorCode destroy(Scheme *scheme)
{
  Implicit *implicit = (Implicit *)scheme;

  PetscFunctionBeginUser;
  PetscCall(newton_destroy(&implicit->newton));
  PetscCall(equations_destroy(&implicit->equations));
  ringing_destroy(&implicit->ringing);
  free(implicit->last_velocities);
  free(implicit->launch);
  free(implicit);
  PetscFunctionReturn(0);
}

static PetscErrorCode archive_state(Scheme *scheme, Archive *archive)
{
  Implicit *implicit = (Implicit *)scheme;
  const size_t count = (size_t)implicit->equations.layout.node_count;
  double uses_band = implicit->uses_band;

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "implicit_uses_band", &uses_band, 1));
  PetscCall(archive->numbers(archive, "implicit_velocities", implicit->last_velocities, count));
  PetscCall(ringing_archive(&implicit->ringing, archive));
  implicit->uses_band = uses_band != 0;
  PetscFunctionReturn(0);
}

static PetscErrorCode start_bodies(Scheme *scheme, FarField start, bool flow_moves)
{
  Implicit *implicit = (Implicit *)scheme;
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
  const double *guesses[] = {[STRATEGY_PLAIN] = advected_velocities(implicit->equations.bodies),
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
                    implicit->options->step > 0
                        ? ", as happens when it is too long to follow the motion; lower time.step, or leave it out"
                        : ", however short it was made; raise time.tolerance, or soften the stiffest body"));
}

static PetscErrorCode advance(Scheme *scheme, const SchemeStep *step, double *impulses, int *iterations)
{
  Implicit *implicit = (Implicit *)scheme;
  Equations *equations = &implicit->equations;
  Vec2 *advected_impulses = (Vec2 *)impulses + structure_markers(equations->bodies)->constrained;

  PetscFunctionBeginUser;
  PetscCall(equations_begin_step(equations, step->start, step->end, step->dt, implicit->ringing.end_weight));
  if (step->number == 1 && equations->end_weight == 1 && launch_has_solids(equations->bodies)) {
    PetscCall(launch_find_impulse(equations, implicit->launch));
    equations->launch = implicit->launch;
    equations_to_markers(equations, 1, &equations->reading, implicit->launch, advected_impulses);
  }
  PetscCall(solve(implicit, advected_impulses));
  equations->launch = NULL;
  PetscCall(equations_settle(equations));
  PetscCall(PetscArraycpy(advected_impulses, equations->impulse, equations->transfer.count));
  PetscCall(PetscArraycpy(implicit->last_velocities, equations->mean_velocities, equations->layout.node_count));
  ringing_listen(&implicit->ringing, equations->bodies, advected_impulses, step);
  *iterations = implicit->iterations;
  PetscFunctionReturn(0);
}

PetscErrorCode implicit_scheme_create(const TimeSpec *options, Flow *flow, Structure *bodies, Coupler *coupler,
                                      Scheme **created)
{
  const StreamfunctionFlow *planar = (StreamfunctionFlow *)flow;
  Implicit *implicit = ALLOCATE(1, Implicit);

  PetscFunctionBeginUser;
  *implicit =
      (Implicit){.base = {.destroy = destroy, .archive = archive_state, .start = start_bodies, .advance = advance},
                 .options = options,
                 .ringing = ringing_create(bodies),
                 .uses_band = options->starts_with_band,
                 .launch = ALLOCATE(advected_unknown_count(bodies), double),
                 .last_velocities = ALLOCATE(advected_unknown_count(bodies), double)};
  *created = &implicit->base;
  PetscCall(equations_create(flow->comm, &planar->grid, planar->fluid, bodies, coupler, &implicit->equations));
  PetscCall(newton_create(&implicit->equations, options->tolerance, &implicit->newton));
  PetscFunctionReturn(0);
}
