/* sweep.csv, the table of a sweep's results. */
#pragma once

#include "state.h"

#define SWEEP_TABLE_NAME "sweep.csv"

/* As sweep.csv spells it. */
const char *sweep_status_name(int status);

/* For one rank to call. */
PetscErrorCode sweep_write_table(const Sweep *sweep);
