/* Running one case, into one directory or none, from the first check to the summary. */
#pragma once

#include <stdio.h>

#include "case/case.h"
#include "output/history.h"
#include "parallel/failure.h"
#include "simulation/simulation.h"

/* A case file, and the "KEY=VALUE" settings to apply to it. */
typedef struct {
  const char *path;
  const char *const *settings;
  int setting_count;
  bool continues_plain; /* as in CaseEdits */
  int ranks;            /* of the job that will run it, whose memory is checked; 0 for the communicator's */
  const char *text;     /* in place of the file's contents, or NULL */
  bool is_quiet;        /* whether run_admit_case keeps from printing */
} CaseRequest;

/* Read a case on every rank and check it with preflight_check. If it is bad, this returns FAILURE_INPUT and *spec is
 * NULL. Warnings are added to `warnings`. Collective. */
PetscErrorCode run_load_case(MPI_Comm comm, CaseRequest request, Diagnostics *warnings, Case **spec);

/* The same before a single run on `comm`: also refuse a case that differs between ranks or cannot fit in memory, add
 * the advice to the first rank's warnings, and print them. Collective. */
PetscErrorCode run_admit_case(MPI_Comm comm, CaseRequest request, Diagnostics *warnings, Case **spec);

/* Raise FAILURE_INPUT, to say that the ranks differ in `what`. */
PetscErrorCode run_refuse_difference(const char *what);

/* Where a case's results go unless -o is given. The caller frees it. */
char *run_default_directory(const char *case_path);

/* Whether a directory holds a run or a sweep with the plain no-slip condition. All have it that were stored before
 * there was a choice. Collective. */
bool run_was_plain(MPI_Comm comm, const char *directory);

/* The first ranks of `comm`, as many as the grid has room for; MPI_COMM_NULL on the others. The caller frees it.
 * Collective. */
PetscErrorCode run_working_ranks(MPI_Comm comm, const Grid *grid, MPI_Comm *working);

/* simulation_start from the case's flow.initial. Collective. */
PetscErrorCode run_start_simulation(MPI_Comm comm, const Case *spec, Simulation *simulation);

typedef struct {
  const char *directory; /* made if absent, with its parents; NULL to write nothing */
  bool overwrite, resume;
  double deadline;             /* on run_clock: when the run must have ended, checkpoint and all; 0 for never */
  bool log_to_file;            /* whether progress goes to run.log in the directory, rather than to standard output */
  bool is_quiet;               /* whether it goes nowhere */
  const Diagnostics *warnings; /* those given before the run, for its summary; may be NULL */
} RunOptions;

typedef enum { RUN_FINISHED, RUN_STOPPED, RUN_FAILED } RunOutcome;

/* As summary.json spells them. */
extern const char *const run_outcome_names[3];

/* A run on a communicator of any size. Functions that return an error code are collective, and give every rank the same
 * code and failure_message. After a failed step, only run_restore and run_close are of use. */
typedef struct Run Run;

/* The arguments must outlive the run. If this fails, *opened is NULL. */
PetscErrorCode run_open(MPI_Comm comm, const Case *spec, RunOptions options, Run **opened);

/* Write the closing files, or keep what can be kept after a failed step, which is not reported again. Whatever happens,
 * it frees all that the run took, the directory's lock included. The run and `outcome` may be NULL. */
PetscErrorCode run_close(Run **closed, RunOutcome *outcome);

/* All of that which needs MPI. Afterwards the view can still be read, and run_close only frees memory. */
PetscErrorCode run_shut_down(Run *run, RunOutcome *outcome);

/* So many steps, which may pass time.end; and steps until that, or until a stop is requested. */
PetscErrorCode run_steps(Run *run, long count);
PetscErrorCode run_to_end(Run *run);

/* Open a run, take it to its end, and close it. The outcome is RUN_FAILED just when the code is not 0. Resuming a
 * finished run only rewrites its last results. */
PetscErrorCode run_case(MPI_Comm comm, const Case *spec, RunOptions options, RunOutcome *outcome);

/* The last step that succeeded, on every rank. It stays current. */
typedef struct {
  CsvColumns columns; /* of the history */
  double *values;
  Vector grid_origin;
  bool is_finished;
} RunView;

const RunView *run_view(const Run *run);

/* Those given since it was opened, on the first rank. */
const Diagnostics *run_warnings(const Run *run);

/* simulation_sample; and a field on all the vertices of a level. Every rank gets all the values. */
PetscErrorCode run_sample(Run *run, FieldKind kind, const Vector *points, int count, double *values);
PetscErrorCode run_field(Run *run, FieldKind kind, int level, double *values);

/* The whole state in memory, for the same run to go back to. Destroy it even if saving fails. */
typedef struct RunState RunState;

PetscErrorCode run_save(Run *run, RunState **saved);
PetscErrorCode run_restore(Run *run, const RunState *state);
void run_state_destroy(RunState *state);

/* The exit status of a run that stopped early with a checkpoint: EX_TEMPFAIL of sysexits.h. */
enum { EXIT_STOPPED = 75 };

/* Seconds since this process started. */
double run_clock(void);

/* From now on SIGTERM, SIGINT, SIGUSR1 and SIGXCPU only ask for a stop. */
void stop_catch_signals(void);

/* Whether this process has had such a signal, or has stopped a run because another rank had, or is past `deadline`. */
bool stop_is_requested(double deadline);
