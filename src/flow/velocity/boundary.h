/* What the sides impose: ghosts for the velocity along them, and the velocity through the closed ones. */
#pragma once

#include "velocity_flow.h"

/* Find the faces of the outflows that bodies cover. */
void boundary_find_covered(VelocityFlow *flow);

/* The velocity, less the stream, of a wall. */
Vector boundary_wall_velocity(const Driving *driving, int axis, int end);

/* Set the ghosts of a level's velocity beyond every side that is not periodic. */
void boundary_fill_velocity(const VelocityFlow *flow, int level, const Driving *driving);

/* The same for a change in one component, with the sides' own velocities held. It sets the faces on the sides too. */
void boundary_fill_change(const VelocityFlow *flow, int component, double *change);

/* Continue a quantity at the centres into the ghosts, in a straight line. */
void boundary_extrapolate(const VelocityFlow *flow, double *values);

/* Set each level's increment through the closed sides: over a time `dt` that ends with `driving`, or to 0 if that is
 * NULL. Collective. */
PetscErrorCode boundary_set_increments(VelocityFlow *flow, const Driving *driving, double dt);
