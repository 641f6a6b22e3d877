/* The momentum equation without the pressure: ∂u/∂t = u × ω − ν∇×ω + f, which vanishes where the vorticity does. */
#pragma once

#include "velocity_flow.h"

/* Set each level's increment on its inner faces: for the step that `flow->now` ends, or at the present rate over a time
 * `dt`, which leaves the flow as it is. `stream` is relative to the grid. Collective. */
PetscErrorCode momentum_of_step(VelocityFlow *flow, Vector stream);
PetscErrorCode momentum_at_present(VelocityFlow *flow, Vector stream, double dt);
