/* A sweep under way, and the parts that work on it. */
#pragma once

#include "output/files.h"
#include "sweep.h"

/* In place of an exit status, for a run that has none yet. It is below them all. */
enum { STATUS_PENDING = -1 };

typedef struct {
  MPI_Comm comm;
  int rank, size;
  CaseRequest base;
  const SweepPlan *plan;
  SweepOptions options; /* with the defaults filled in */
  char *case_text;      /* read once, so that editing the file does not change the runs that start later */
  char *directory;
  char *physics; /* run 0's, which stands for the case file and the settings that all runs share */
  int *statuses; /* for each run */
  DirectoryLock *lock;
} Sweep;

/* The runs first, ..., end − 1. */
typedef struct {
  int first, end;
} RunRange;

/* sweep_check.c */

/* One run's case, before preflight_check. Returns NULL if `found` gained any error. */
Case *sweep_read_run(const Sweep *sweep, int run, Diagnostics *found);

/* Refuse the sweep if any of these runs is bad, else print their warnings. *rank_bytes becomes the most memory that a
 * rank needs for any of those in `own`. Collective. */
PetscErrorCode sweep_check_runs(const Sweep *sweep, RunRange runs, RunRange own, double *rank_bytes);

/* sweep_directory.c: for one rank to call. */

/* The caller frees it. */
char *sweep_run_directory(const Sweep *sweep, int run);

/* Make the directory this sweep's, or refuse it. A whole sweep keeps its lock. */
PetscErrorCode sweep_open_directory(Sweep *sweep);

/* Refuse a directory that does not hold these very runs. */
PetscErrorCode sweep_require_directory(const Sweep *sweep);

/* sweep_manifest.c: sweep.json, which records what each run's number stands for. For one rank to call. */

typedef enum {
  MANIFEST_ABSENT,
  MANIFEST_DAMAGED,
  MANIFEST_OTHER_RUNS,
  MANIFEST_OTHER_PHYSICS,
  MANIFEST_FEWER_RUNS, /* the sweep only adds runs after those listed */
  MANIFEST_SAME
} ManifestMatch;

typedef struct {
  ManifestMatch match;
  char difference[400]; /* a clause for a message */
} ManifestComparison;

#define SWEEP_MANIFEST_NAME "sweep.json"

/* Physics is compared only if the sweep has any. */
ManifestComparison sweep_compare_manifest(const Sweep *sweep);
PetscErrorCode sweep_write_manifest(const Sweep *sweep);

/* sweep_queue.c */

/* Share out the pending runs among groups of ranks, and give every rank their statuses. Collective. */
PetscErrorCode sweep_work(Sweep *sweep, RunRange runs);

/* sweep_table.c */

#define SWEEP_TABLE_NAME "sweep.csv"

/* As sweep.csv spells it. */
const char *sweep_status_name(int status);

/* For one rank to call. */
PetscErrorCode sweep_write_table(const Sweep *sweep);
