/* What a program asks of a run between its steps: to read the flow, and to save a state and go back to it. */
#include "base/memory.h"
#include "parallel/ranks.h"
#include "run_state.h"
#include "simulation/memory_archive.h"

struct RunState {
  MemoryArchive simulation, results;
  RunView view;   /* without its columns */
  double *wanted; /* each input's value */
  int cut_count;  /* the run's, when this was saved */
};

const RunView *run_view(const Run *run)
{
  return &run->view;
}

const Diagnostics *run_warnings(const Run *run)
{
  return &run->progress.warnings;
}

PetscErrorCode run_sample(Run *run, FieldKind kind, const Vector *points, int count, double *values)
{
  PetscErrorCode code = run_require_sound(run);
  if (code) return code;
  if (run_works(run)) code = simulation_sample(run->simulation, kind, points, count, values);
  return run_share(run, code, values, (size_t)count);
}

static PetscErrorCode gather_field(Run *run, FieldKind kind, int level, double *values, size_t count)
{
  Block block = simulation_layout(run->simulation);
  const BlockRows rows = block_rows(block);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(values, count));
  block.values = rows.count > 0 ? values + rows.first * rows.columns : values;
  PetscCall(simulation_field(run->simulation, kind, level, block));
  PetscFunctionReturn(ranks_sum(run->comm, values, count));
}

PetscErrorCode run_field(Run *run, FieldKind kind, int level, double *values)
{
  const size_t count = (size_t)grid_vertex_count(&run->spec->grid);
  PetscErrorCode code = run_require_sound(run);
  if (code) return code;
  if (run_works(run)) code = gather_field(run, kind, level, values, count);
  return run_share(run, code, values, count);
}

static void copy_view(const RunView *from, int count, RunView *to)
{
  memcpy(to->values, from->values, sizeof(double) * (size_t)count);
  to->grid_origin = from->grid_origin;
  to->is_finished = from->is_finished;
}

PetscErrorCode run_save(Run *run, RunState **saved)
{
  PetscErrorCode code = run_require_sound(run);
  if (code) return code;
  RunState *state = *saved = ALLOCATE(1, RunState);
  state->view.values = ALLOCATE(run->view.columns.count, double);
  copy_view(&run->view, run->view.columns.count, &state->view);
  state->wanted = inputs_copy_wanted(run->spec->inputs);
  state->cut_count = run->cut_count;
  if (run_works(run)) code = simulation_archive(run->simulation, memory_archive_open(&state->simulation, false));
  if (!code && run->results) code = results_archive(run->results, memory_archive_open(&state->results, false));
  return run_share(run, code, NULL, 0);
}

/* The files hold one history, so a state is lost to them once they have been cut back to before it. */
static PetscErrorCode cut_files_back(Run *run, const RunState *state)
{
  const long step = (long)state->view.values[HISTORY_STEP];
  for (int n = state->cut_count; n < run->cut_count; n++)
    if (run->cuts[n] < step)
      return failure_raise(
          FAILURE_INPUT,
          "%s: was cut back to step %ld after that state was saved at step %ld, so its history is gone; "
          "to go back and forth freely, give no output directory",
          run->options.directory, run->cuts[n], step);
  run->cuts = reallocate(run->cuts, (size_t)run->cut_count + 1, sizeof(long));
  run->cuts[run->cut_count++] = step;
  return 0;
}

static PetscErrorCode load(Run *run, const RunState *state)
{
  MemoryArchive results = state->results;

  PetscFunctionBeginUser;
  PetscCall(simulation_restore(run->simulation, &state->simulation, run->failure != 0));
  if (run->results) PetscCall(results_go_back(run->results, memory_archive_open(&results, true)));
  PetscFunctionReturn(0);
}

PetscErrorCode run_restore(Run *run, const RunState *state)
{
  PetscErrorCode code = run->options.directory ? cut_files_back(run, state) : 0;
  if (code) return code;
  inputs_want(run->spec->inputs, state->wanted);
  run->failure = code = run_share(run, run_works(run) ? load(run, state) : 0, NULL, 0);
  free(run->failure_message);
  run->failure_message = code ? string_copy(failure_message()) : NULL;
  copy_view(&state->view, run->view.columns.count, &run->view);
  return code;
}

void run_state_destroy(RunState *state)
{
  if (!state) return;
  free(state->simulation.values);
  free(state->results.values);
  free(state->view.values);
  free(state->wanted);
  free(state);
}
