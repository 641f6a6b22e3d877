/* Groups of ranks, each taking the next run when it is free. A group claims a run by creating a file that must not yet
 * exist. A counter kept through MPI would need an answer from a rank that is busy with a run of its own. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "queue.h"
#include "run/advice.h"
#include "run/estimate.h"
#include "run/idle.h"
#include "simulation/preflight.h"
#include "table.h"

enum { NO_RUN = -1 };

typedef struct {
  Sweep *sweep;
  RunRange runs; /* those that this group has not yet tried to claim */
  bool shares_queue;
  MPI_Comm comm;
  bool leads;
} RankGroup;

static char *claim_path(const Sweep *sweep, int run)
{
  return string_format("%s/.claim-%04d", sweep->directory, run);
}

/* The directory's lock makes sure that no other sweep is using them. */
static void remove_claims(const Sweep *sweep)
{
  for (int run = 0; run < sweep->plan->run_count; run++) {
    char *path = claim_path(sweep, run);
    (void)unlink(path);
    free(path);
  }
}

static PetscErrorCode claim(const Sweep *sweep, int run, bool *claimed)
{
  char *path = claim_path(sweep, run);
  const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  const PetscErrorCode code = file >= 0 || errno == EEXIST ? 0 : file_failure(path, "create it", errno);
  if (file >= 0) (void)close(file);
  free(path);
  *claimed = file >= 0;
  return code;
}

static PetscErrorCode claim_next(RankGroup *group, int *run)
{
  PetscFunctionBeginUser;
  while (*run == NO_RUN && group->runs.first < group->runs.end) {
    const int next = group->runs.first++;
    bool claimed = group->sweep->statuses[next] == STATUS_PENDING;
    if (claimed && group->shares_queue) PetscCall(claim(group->sweep, next, &claimed));
    if (claimed) *run = next;
  }
  PetscFunctionReturn(0);
}

/* NO_RUN if none is left, or it is time to stop. */
static PetscErrorCode take_run(RankGroup *group, int *run)
{
  int stop = stop_is_requested(group->sweep->options.run.deadline);

  PetscFunctionBeginUser;
  *run = NO_RUN;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stop, 1, MPI_INT, MPI_LOR, group->comm));
  PetscCall(failure_agree(group->comm, group->leads && !stop ? claim_next(group, run) : 0));
  PetscCallMPI(MPI_Bcast(run, 1, MPI_INT, 0, group->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode load_and_run(const RankGroup *group, int run, RunOutcome *outcome)
{
  const Sweep *sweep = group->sweep;
  Diagnostics found = {0};
  Case *spec = sweep_read_run(sweep, run, &found);
  if (spec) preflight_check(spec, &found); /* the files that it names may have changed */
  char *directory = sweep_run_directory(sweep, run);
  RunOptions options = sweep->options.run;
  options.directory = directory;
  options.log_to_file = sweep->options.task == SWEEP_ALL_RUNS;

  PetscErrorCode code = failure_agree(group->comm, failure_from_diagnostics(&found));
  if (!code && group->leads) {
    const Estimate estimate = estimate_run(spec);
    estimate_advise(spec, &estimate, &found);
  }
  options.warnings = &found;
  if (!code) code = run_case(group->comm, spec, options, outcome);
  free(directory);
  case_destroy(spec);
  diagnostics_clear(&found);
  return code;
}

static void announce(const RankGroup *group, int run, const char *news, const char *failure)
{
  if (!group->leads) return;
  char *name = sweep_describe_run(group->sweep->plan, run);
  printf("%s: %s\n", name, news);
  (void)fflush(stdout);
  if (failure) (void)fprintf(stderr, "%s [%s]\n", failure, name);
  free(name);
}

/* A run stops somewhat before the deadline, so a group that has seen one stop takes no more. */
static PetscErrorCode work_as_group(RankGroup *group)
{
  PetscFunctionBeginUser;
  for (RunOutcome outcome = RUN_FINISHED; outcome != RUN_STOPPED;) {
    int run = NO_RUN;
    PetscCall(take_run(group, &run));
    if (run == NO_RUN) break;
    announce(group, run, "started", NULL);
    const PetscErrorCode code = load_and_run(group, run, &outcome);
    const int status = outcome == RUN_STOPPED ? EXIT_STOPPED : failure_exit_status(code);
    group->sweep->statuses[run] = status;
    announce(group, run, sweep_status_name(status), code ? failure_message() : NULL);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode sweep_work(Sweep *sweep, RunRange runs)
{
  const int size = sweep->options.ranks_per_case, count = PetscMin(sweep->size / size, runs.end - runs.first);
  RankGroup group = {.sweep = sweep, .runs = runs, .shares_queue = count > 1, .leads = sweep->rank % size == 0};
  const bool keeps_claims = sweep->rank == 0 && sweep->options.task == SWEEP_ALL_RUNS;
  PetscErrorCode code = 0;

  PetscFunctionBeginUser;
  if (keeps_claims) remove_claims(sweep); /* those of a sweep that was killed */
  PetscCallMPI(MPI_Barrier(sweep->comm));
  PetscCallMPI(MPI_Comm_split(sweep->comm, sweep->rank / size < count ? sweep->rank / size : MPI_UNDEFINED, sweep->rank,
                              &group.comm));
  if (group.comm != MPI_COMM_NULL) {
    code = work_as_group(&group);
    PetscCallMPI(MPI_Comm_free(&group.comm));
  }
  PetscCall(wait_for_all(sweep->comm, true));
  if (keeps_claims) remove_claims(sweep);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sweep->statuses, sweep->plan->run_count, MPI_INT, MPI_MAX, sweep->comm));
  PetscCall(failure_agree(sweep->comm, code));
  PetscFunctionReturn(0);
}
