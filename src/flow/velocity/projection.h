/* Taking the divergence out of the levels' increments. Collective. */
#pragma once

#include "velocity_flow.h"

/* From fine to coarse. */
PetscErrorCode projection_restrict(VelocityFlow *flow);

/* On one level, once the coarser ones are done, from which it takes the increment through its unbounded sides. That
 * through the closed ones must have been set. It leaves the potential in the first work array. */
PetscErrorCode projection_project(VelocityFlow *flow, int index);

/* Add a uniform increment along the periodic axes, so that the mean velocity becomes that of `driving`, or stays as it
 * is if that is NULL. `added` is 0 unless the mean is held. */
PetscErrorCode projection_hold_mean(VelocityFlow *flow, const Driving *driving, Vector *added);

/* Add a level's increment to its velocity. */
PetscErrorCode projection_accept(VelocityFlow *flow, int index);
