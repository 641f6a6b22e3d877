/* The momenta of the fluid inside a body, summed from the flow once a step has ended. */
#pragma once

#include "velocity_flow.h"

EnclosedFluid *inner_spin_create(Flow *flow, const EnclosedRegion *region);
