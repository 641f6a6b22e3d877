/* Doing a sweep's runs. */
#pragma once

#include "state.h"

/* Share out the pending runs among groups of ranks, and give every rank their statuses. Collective. */
PetscErrorCode sweep_work(Sweep *sweep, RunRange runs);
