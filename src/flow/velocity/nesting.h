/* Passing values between a level and the next coarser one. Functions that return an error code are collective. */
#pragma once

#include "velocity_flow.h"

/* The coarse cells that the fine level covers. */
Cuboid nesting_covered(const Grid *grid);

/* Overwrite the coarse points that lie strictly inside the fine level: with weights (1, 2, 1)/4 along a staggered axis
 * and (1, 1)/2 along another, which commutes with the curl. It fills the fine array's ghosts. */
PetscErrorCode nesting_restrict(const VelocityFlow *flow, Staggering staggering, double *fine, double *coarse);

/* The coarse values from which this rank's part of an unbounded side of the fine level follows. */
typedef struct {
  Staggering staggering;
  int axis, end;
  CuboidArray coarse;
} SidePatch;

/* The quantity is staggered along the axis. */
PetscErrorCode nesting_fetch_side(const VelocityFlow *flow, Staggering staggering, int axis, int end, double *coarse,
                                  SidePatch *patch);

/* Interpolate onto the side, keeping the mean over each coarse face, and free the patch. A patch with no values gives
 * zeros. */
void nesting_fill_side(const VelocityFlow *flow, SidePatch *patch, double *fine);
