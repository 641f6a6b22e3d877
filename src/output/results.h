/* Everything that a run writes in its directory. Functions that take a Results and return an error code are
 * collective, and fail on every rank alike.
 *
 * A run is results_create; results_restore if it resumes; results_begin; any number of results_record, results_flush
 * and results_checkpoint; results_conclude unless it fails; and results_summarize. */
#pragma once

#include "parallel/failure.h"
#include "simulation/simulation.h"

typedef struct Results Results;

/* Where a run's progress goes if not to standard output. */
#define RESULTS_LOG_FILE "run.log"

/* Wall-clock seconds. `fluid` and `coupling` are parts of `stepping`. */
typedef enum {
  SECONDS_SETUP,
  SECONDS_PRECOMPUTE,
  SECONDS_STEPPING,
  SECONDS_FLUID,
  SECONDS_COUPLING,
  SECONDS_OUTPUT,
  SECONDS_COUNT
} SecondsPart;

typedef struct {
  double part[SECONDS_COUNT];
} Seconds;

/* How a run ended. */
typedef struct {
  const char *status, *message; /* the message may be NULL */
  const char *const *warnings;
  int warning_count;
  int exit_status, ranks;
  Seconds seconds;
} Ending;

/* Whether a directory holds any file that a run writes; and the removal of those files, and of no other. Neither is
 * collective. */
bool results_exist(const char *directory);
PetscErrorCode results_remove(const char *directory);

/* Whether a run may use the directory, and whether it `continues` from a checkpoint there. Changes nothing. These two
 * are not collective. */
PetscErrorCode results_inspect(const char *directory, const Case *spec, bool overwrite, bool resume, bool *continues);

/* FAILURE_INPUT, naming the key, if `earlier` is not this case's case_physics. */
PetscErrorCode results_require_same_physics(const char *directory, const Case *spec, const char *earlier);

/* Touches no file. The arguments must outlive the result. */
Results *results_create(MPI_Comm comm, const char *directory, const Case *spec, Simulation *simulation);
void results_destroy(Results *results);

/* Load the simulation from the checkpoint, and tell what the run had spent by then. Changes no file. */
PetscErrorCode results_restore(Results *results, Seconds *spent);

/* Cut the files back to the restored checkpoint, or else replace them with those of a new run. */
PetscErrorCode results_begin(Results *results);

/* Save how far the files have got, without the simulation. Later, with the simulation as it was then, cut them back. */
PetscErrorCode results_archive(Results *results, Archive *archive);
PetscErrorCode results_go_back(Results *results, Archive *archive);

/* After a step: its row of the history, and any probes and snapshot that are due. */
PetscErrorCode results_record(Results *results);

/* Write out the rows that wait in memory. */
PetscErrorCode results_flush(Results *results);
PetscErrorCode results_checkpoint(Results *results, Seconds spent);

/* After the last checkpoint: the last probes and snapshot, and the mean fields. */
PetscErrorCode results_conclude(Results *results);
/* In its place, when a run has failed and the simulation is back at a sound step: a snapshot of that. */
PetscErrorCode results_salvage(Results *results);

PetscErrorCode results_summarize(Results *results, Ending ending);

/* (cd, cl) of all the bodies over the last step. */
Vector force_coefficients(const Case *spec, const Simulation *simulation);
