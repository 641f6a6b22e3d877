/* A solid starts as a rigid body does: with the velocity of its frame, whatever the flow's. The impulse that makes the
 * fluid inside it move so is given to the fluid in the first step, and is left out of the solid's own balance. */
#pragma once

#include "equations.h"

bool launch_has_solids(const Structure *bodies);

/* After equations_begin_step, for a first step with θ = 1: find that impulse and add it to the equations.
 * Collective. */
PetscErrorCode launch_solids(Equations *equations, const Flow *flow, const Structure *bodies);
