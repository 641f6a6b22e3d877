/* A snapshot's vorticity on another grid. */
#pragma once

#include "base/diagnostics.h"
#include "grid/block.h"
#include "grid/grid.h"
#include "parallel/failure.h"

/* A VorticitySource's work: a snapshot's vorticity along an axis, on any block of a level of any grid. A file that is
 * no snapshot of the grid's dimension is a FAILURE_INPUT placed at `where`. Not collective. */
PetscErrorCode snapshot_resample(const char *path, Location where, const Grid *grid, int level, int axis,
                                 Block vorticity);
