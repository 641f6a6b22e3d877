/* Going back: to take a step again with a shorter length, and to show the last sound flow of a run that has failed.
 *
 * A copy of the state is kept in memory. Steps repeat bit for bit, so any later one is reached by loading the copy
 * and stepping on from it. */
#include "base/memory.h"
#include "parallel/failure.h"
#include "simulation_state.h"

/* A copy costs about as much as an explicit step, and little beside an implicit one. */
enum { EXPLICIT_STEPS_PER_COPY = 250, IMPLICIT_STEPS_PER_COPY = 10 };

/* A step that cannot be solved is tried again this much shorter, and so many times. */
static const double RETREAT = 0.25;
enum { MOST_RETAKES = 10 };

static PetscErrorCode keep_copy(Simulation *sim)
{
  sim->copy_step = sim->report.step;
  return simulation_archive(sim, memory_archive_open(&sim->copy, false));
}

static bool copy_is_due(const Simulation *sim)
{
  const int gap = sim->spec->time.scheme == SCHEME_IMPLICIT ? IMPLICIT_STEPS_PER_COPY : EXPLICIT_STEPS_PER_COPY;
  return sim->copy_step < 0 ||
         (sim->report.step >= sim->copy_step + gap && sim->health.sound_step == (double)sim->report.step);
}

/* A step that failed may have left the solvers in any state, so they are made anew, as for a resumed run. */
static PetscErrorCode rewind_to(Simulation *sim, long step)
{
  const long solves = simulation_costs(sim).flow_solves;
  double shorter;

  PetscFunctionBeginUser;
  PetscCall(simulation_renew(sim));
  PetscCall(simulation_archive(sim, memory_archive_open(&sim->copy, true)));
  while (sim->report.step < step) PetscCall(simulation_take_step(sim, &shorter));
  sim->earlier.flow_solves += solves - simulation_costs(sim).flow_solves;
  PetscFunctionReturn(0);
}

/* Take `count` steps. If the step is automatic, and one of them fails or overshoots, take them all again, shorter. */
static PetscErrorCode take_steps(Simulation *sim, int count)
{
  const long first = sim->report.step;

  PetscFunctionBeginUser;
  for (int retakes = 0;; retakes++) {
    PetscErrorCode code = 0;
    double shorter = 0;
    for (int n = 0; n < count && !code && shorter == 0 && !simulation_is_finished(sim); n++)
      code = simulation_take_step(sim, &shorter);
    if (code == FAILURE_NUMERICAL || sim->health.has_blown_up) shorter = RETREAT * sim->report.dt;
    if (shorter == 0 || sim->spec->time.step > 0 || retakes == MOST_RETAKES) PetscFunctionReturn(code);
    /* An overshoot's own speed says little about the true one. */
    shorter = fmax(shorter, RETREAT * RETREAT * sim->report.dt);
    PetscCall(rewind_to(sim, first));
    step_control_shorten(&sim->control, sim->report.time, shorter);
    PetscCall(keep_copy(sim));
  }
}

static bool has_vibrations(const Simulation *sim)
{
  for (int b = 0; b < structure_body_count(sim->bodies); b++)
    if (structure_body(sim->bodies, b)->follows_flow) return true;
  return false;
}

/* A vibration shows only after a few steps, by when a long one would have lost it. So the start is rehearsed. */
static PetscErrorCode rehearse_start(Simulation *sim)
{
  const PetscErrorCode code = take_steps(sim, VIBRATION_FIRST_STEP + START_DOUBLINGS);
  return code && code != FAILURE_NUMERICAL ? code : rewind_to(sim, 0);
}

static PetscErrorCode step_with_retakes(Simulation *sim)
{
  PetscFunctionBeginUser;
  if (copy_is_due(sim)) PetscCall(keep_copy(sim));
  if (sim->report.step == 0 && sim->spec->time.step == 0 && has_vibrations(sim)) PetscCall(rehearse_start(sim));
  PetscCall(take_steps(sim, 1));
  PetscCall(simulation_check(sim));
  PetscFunctionReturn(0);
}

PetscErrorCode simulation_step(Simulation *sim)
{
  const double start = MPI_Wtime(), precomputed = simulation_costs(sim).precompute;
  const PetscErrorCode code = step_with_retakes(sim);
  sim->step_seconds += MPI_Wtime() - start - (simulation_costs(sim).precompute - precomputed);
  if (code != FAILURE_NUMERICAL) return code;
  char *cause = string_copy(failure_message());
  const PetscErrorCode placed =
      failure_raise(code, "%s: at t = %g (step %ld) %s", sim->spec->path, sim->report.time, sim->report.step, cause);
  free(cause);
  return placed;
}

PetscErrorCode simulation_show_last_sound(Simulation *sim, PetscErrorCode (*show)(void *context), void *context)
{
  const StepReport failed = sim->report;
  const Health health = sim->health;

  PetscFunctionBeginUser;
  PetscErrorCode code = health.sound_step == (double)failed.step ? 0 : rewind_to(sim, (long)health.sound_step);
  if (!code) code = show(context);
  sim->report = failed;
  sim->health = health;
  PetscFunctionReturn(code);
}
