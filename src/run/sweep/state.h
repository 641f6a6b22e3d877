/* A sweep under way, and each run's case and directory. */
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

#define SWEEP_RUN_PREFIX "run-"

/* Destroy it even if this fails. */
PetscErrorCode sweep_create(MPI_Comm comm, CaseRequest base, const SweepPlan *plan, SweepOptions options, Sweep *sweep);
void sweep_destroy(Sweep *sweep);

/* One run's case, before preflight_check. Returns NULL if `found` gained any error. */
Case *sweep_read_run(const Sweep *sweep, int run, Diagnostics *found);

/* The caller frees it. */
char *sweep_run_directory(const Sweep *sweep, int run);
