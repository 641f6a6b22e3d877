/* A snapshot's vorticity on another grid. */
#pragma once

#include "base/diagnostics.h"
#include "grid/block.h"
#include "grid/grid.h"
#include "parallel/failure.h"

/* A VorticitySource's work: the vorticity of a snapshot, on a level of any grid. A file that is no snapshot is a
 * FAILURE_INPUT placed at `where`. Not collective. */
PetscErrorCode snapshot_resample(const char *path, Location where, const Grid *grid, int level, Block vorticity);
