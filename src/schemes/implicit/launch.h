/* A solid starts as a rigid body does: with the velocity of its frame, whatever the flow's. The impulse that makes the
 * fluid inside it move so is given to the fluid in the first step, and is left out of the solid's own balance. */
#pragma once

#include "equations.h"

bool launch_has_solids(const Structure *bodies);

/* After equations_begin_step, for a first step with θ = 1: that impulse, for each advected unknown. Collective. */
PetscErrorCode launch_find_impulse(Equations *equations, double *impulse);
