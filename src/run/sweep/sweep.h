/* One case, run with many values of some of its keys. */
#pragma once

#include "plan.h"
#include "run/run.h"

typedef struct {
  RunOptions run;     /* the directory is the whole sweep's; NULL for the default */
  int ranks_per_case; /* 0 to share the ranks evenly among the runs */
  int task;           /* the only run to do, or SWEEP_ALL_RUNS */
} SweepOptions;

enum { SWEEP_ALL_RUNS = -1 };

/* Check every run, do those that are left and, unless this is one task, write the table. A run that fails is reported
 * and is no failure of the sweep. *status becomes EXIT_STOPPED if a run is unfinished, else the highest of the runs'
 * exit statuses. Collective. */
PetscErrorCode sweep_run(MPI_Comm comm, CaseRequest base, const SweepPlan *plan, SweepOptions options, int *status);

/* Only write the table, from whatever the runs have left so far. *status is as for sweep_run. Collective. */
PetscErrorCode sweep_gather(MPI_Comm comm, CaseRequest base, const SweepPlan *plan, SweepOptions options, int *status);
