/* The life of a run: claim the directory, set up, step, and close the books however it ends. */
#include "run.h"

#include <unistd.h>

#include "base/memory.h"
#include "idle.h"
#include "output/files.h"
#include "output/results.h"
#include "progress.h"
#include "stop.h"

const char *const run_outcome_names[3] = {"finished", "stopped", "failed"};

/* The longest that rows wait in memory, in seconds. */
static const double FLUSH_GAP = 0.25;

/* A run leaves this fraction of its wall time, up to a limit in seconds, for its summary and for MPI to end. */
static const double SPARE_FRACTION = 0.05, MOST_SPARE_SECONDS = 60;

typedef struct {
  MPI_Comm comm;
  int rank, working_ranks, ranks;
  const Case *spec;
  RunOptions options;
  DirectoryLock *lock;
  bool made_directory;
  Simulation *simulation;
  Results *results;
  Progress progress;
  /* On run_clock. */
  double lap_start, last_flush, last_checkpoint;
  double last_step_seconds, longest_write_seconds;
  Seconds spent; /* earlier parts of a resumed run included, but not the simulation's costs in this one */
} Run;

/* Book the time since the last lap, and return it. */
static double lap(Run *run, SecondsPart part)
{
  const double now = run_clock(), seconds = now - run->lap_start;
  run->lap_start = now;
  run->spent.part[part] += seconds;
  if (part == SECONDS_OUTPUT) run->longest_write_seconds = fmax(run->longest_write_seconds, seconds);
  return seconds;
}

static Seconds seconds_spent(const Run *run)
{
  const SimulationCosts costs = simulation_costs(run->simulation);
  Seconds spent = run->spent;
  spent.part[SECONDS_PRECOMPUTE] += costs.precompute;
  spent.part[SECONDS_FLUID] += costs.fluid;
  spent.part[SECONDS_COUPLING] += costs.coupling;
  return spent;
}

static PetscErrorCode claim_directory(Run *run, bool *continues)
{
  const RunOptions *options = &run->options;

  PetscFunctionBeginUser;
  run->made_directory = !path_exists(options->directory);
  PetscCall(directory_make(options->directory));
  PetscCall(directory_lock(options->directory, &run->lock));
  PetscFunctionReturn(results_inspect(options->directory, run->spec, options->overwrite, options->resume, continues));
}

static PetscErrorCode require_end_ahead(const Run *run)
{
  const StepReport *report = simulation_report(run->simulation);
  if (run->spec->time.end >= report->time - report->dt) return 0;
  return failure_at(case_locate(run->spec, "time.end"),
                    "time.end is %g, but the run in %s has already reached t = %g; raise it, or start again with "
                    "--overwrite or another -o",
                    run->spec->time.end, run->options.directory, report->time);
}

/* Nothing that is in the directory changes until all that could refuse the run has passed. */
static PetscErrorCode set_up(Run *run)
{
  bool continues = false;

  PetscFunctionBeginUser;
  PetscCall(failure_agree(run->comm, run->rank == 0 ? claim_directory(run, &continues) : 0));
  PetscCallMPI(MPI_Bcast(&continues, 1, MPI_C_BOOL, 0, run->comm));
  PetscCall(simulation_create(run->comm, run->spec, &run->simulation));
  run->results = results_create(run->comm, run->options.directory, run->spec, run->simulation);
  if (continues) {
    PetscCall(results_restore(run->results, &run->spent));
    PetscCall(require_end_ahead(run));
  } else {
    PetscCall(run_start_simulation(run->comm, run->spec, run->simulation));
  }
  lap(run, SECONDS_SETUP);
  run->spent.part[SECONDS_SETUP] -= simulation_costs(run->simulation).precompute;

  PetscCall(results_begin(run->results));
  if (run->rank == 0)
    progress_begin(&run->progress, run->spec, run->simulation, run->options, run->working_ranks, run->ranks);
  lap(run, SECONDS_OUTPUT);
  run->last_flush = run->last_checkpoint = run_clock();
  PetscFunctionReturn(0);
}

static PetscErrorCode take_step(Run *run)
{
  const double precomputed = simulation_costs(run->simulation).precompute;
  const PetscErrorCode code = simulation_step(run->simulation);
  run->last_step_seconds = lap(run, SECONDS_STEPPING);
  run->spent.part[SECONDS_STEPPING] -= simulation_costs(run->simulation).precompute - precomputed;
  return code;
}

enum { DUE_FLUSH = 1, DUE_CHECKPOINT = 2, DUE_STOP = 4 };

/* When to stop, so that another step, the checkpoint and the closing files would all still fit. */
static double stopping_time(const Run *run)
{
  const double deadline = run->options.deadline;
  const double spare = fmin(SPARE_FRACTION * deadline, MOST_SPARE_SECONDS);
  return deadline > 0 ? deadline - spare - 2 * run->last_step_seconds - 3 * run->longest_write_seconds : INFINITY;
}

/* Clocks and signals differ from rank to rank, so the ranks pool what each finds due. */
static PetscErrorCode agree_on_duties(const Run *run, int *due)
{
  const double now = run_clock();

  PetscFunctionBeginUser;
  *due = 0;
  if (now >= run->last_flush + FLUSH_GAP) *due |= DUE_FLUSH;
  if (now >= run->last_checkpoint + 60 * run->spec->output.checkpoint_minutes) *due |= DUE_CHECKPOINT;
  if (now >= stopping_time(run) || stop_is_requested(0)) *due |= DUE_STOP;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, due, 1, MPI_INT, MPI_BOR, run->comm));
  PetscFunctionReturn(0);
}

/* At least one step is taken, so that a chain of jobs always gets on. */
static PetscErrorCode advance(Run *run)
{
  PetscFunctionBeginUser;
  while (!simulation_is_finished(run->simulation)) {
    int due;
    PetscCall(take_step(run));
    PetscCall(results_record(run->results));
    progress_update(&run->progress);
    PetscCall(agree_on_duties(run, &due));
    if (due & DUE_STOP) {
      stop_request();
      break;
    }
    if (due & DUE_CHECKPOINT) {
      PetscCall(results_checkpoint(run->results, seconds_spent(run)));
      run->last_checkpoint = run_clock();
    } else if (due & DUE_FLUSH) {
      PetscCall(results_flush(run->results));
    }
    if (due) run->last_flush = run_clock();
    lap(run, SECONDS_OUTPUT);
  }
  PetscCall(results_checkpoint(run->results, seconds_spent(run)));
  PetscFunctionReturn(results_conclude(run->results));
}

static PetscErrorCode write_last_sound(void *results)
{
  return results_salvage(results);
}

static PetscErrorCode summarize(Run *run, Ending ending)
{
  const Diagnostics *lists[] = {run->options.warnings, &run->progress.warnings};
  const char *warnings[LENGTH_OF(lists) * DIAGNOSTICS_KEPT + CACHE_MOST_WARNINGS];
  for (size_t l = 0; l < LENGTH_OF(lists); l++)
    for (int i = 0; lists[l] && i < lists[l]->count && i < DIAGNOSTICS_KEPT; i++)
      warnings[ending.warning_count++] = lists[l]->items[i].text;
  ending.warning_count += cache_warnings(warnings + ending.warning_count);
  ending.warnings = warnings;
  return results_summarize(run->results, ending);
}

/* Keep what can be kept of a run that ended with `code`. The first failure is the one reported. */
static PetscErrorCode close_books(Run *run, PetscErrorCode code, RunOutcome *outcome)
{
  char *message = code ? string_copy(failure_message()) : NULL;
  if (code) (void)results_flush(run->results);
  if (code == FAILURE_NUMERICAL) (void)simulation_show_last_sound(run->simulation, write_last_sound, run->results);
  lap(run, SECONDS_OUTPUT);
  *outcome = code ? RUN_FAILED : simulation_is_finished(run->simulation) ? RUN_FINISHED : RUN_STOPPED;
  const Ending ending = {.status = run_outcome_names[*outcome],
                         .message = message,
                         .exit_status = *outcome == RUN_STOPPED ? EXIT_STOPPED : failure_exit_status(code),
                         .ranks = run->ranks,
                         .seconds = seconds_spent(run)};
  const PetscErrorCode summarized = summarize(run, ending);
  code = code ? failure_raise(code, "%s", message) : summarized;
  free(message);
  if (code) *outcome = RUN_FAILED;
  progress_end(&run->progress, *outcome, run->options.directory, code ? failure_message() : NULL);
  return code;
}

static PetscErrorCode work(Run *run, RunOutcome *outcome)
{
  PetscErrorCode code = set_up(run);
  if (!code) code = close_books(run, advance(run), outcome);
  results_destroy(run->results);
  if (run->simulation) (void)simulation_destroy(&run->simulation);
  directory_unlock(&run->lock);
  if (code && run->made_directory) rmdir(run->options.directory); /* only if it is still empty */
  return code;
}

PetscErrorCode run_case(MPI_Comm comm, const Case *spec, RunOptions options, RunOutcome *outcome)
{
  Run run = {.spec = spec, .options = options, .lap_start = run_clock()};
  PetscErrorCode code = 0;

  PetscFunctionBeginUser;
  *outcome = RUN_FAILED;
  PetscCallMPI(MPI_Comm_rank(comm, &run.rank));
  PetscCallMPI(MPI_Comm_size(comm, &run.ranks));
  PetscCall(run_working_ranks(comm, &spec->grid, &run.comm));
  const bool is_idle = run.comm == MPI_COMM_NULL;
  if (!is_idle) {
    PetscCallMPI(MPI_Comm_size(run.comm, &run.working_ranks));
    code = work(&run, outcome);
    PetscCallMPI(MPI_Comm_free(&run.comm));
  }
  PetscCall(wait_for_all(comm, is_idle));
  int shared = (int)*outcome;
  PetscCallMPI(MPI_Bcast(&shared, 1, MPI_INT, 0, comm));
  *outcome = (RunOutcome)shared;
  if (*outcome == RUN_STOPPED) stop_request();
  PetscFunctionReturn(failure_agree(comm, code));
}
