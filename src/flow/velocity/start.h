/* The flow at time 0. */
#pragma once

#include "velocity_flow.h"

/* Flow.start. */
PetscErrorCode velocity_start(Flow *flow, VorticitySource source, void *context);
