/* Checking every run of a sweep before any starts. */
#pragma once

#include "state.h"

/* Refuse the sweep if any of these runs is bad, else print their warnings. *rank_bytes becomes the most memory that a
 * rank needs for any of those in `own`. Collective. */
PetscErrorCode sweep_check_runs(const Sweep *sweep, RunRange runs, RunRange own, double *rank_bytes);
