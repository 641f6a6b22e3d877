/* Claiming a sweep's directory. For one rank to call. */
#pragma once

#include "state.h"

/* Make the directory this sweep's, or refuse it. A whole sweep keeps its lock. */
PetscErrorCode sweep_open_directory(Sweep *sweep);

/* Refuse a directory that does not hold these very runs. */
PetscErrorCode sweep_require_directory(const Sweep *sweep);
