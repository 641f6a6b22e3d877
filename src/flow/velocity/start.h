/* The flow at time 0. */
#pragma once

#include "velocity_flow.h"

/* Flow.start. */
PetscErrorCode velocity_start(Flow *base, VorticitySource source, void *context);
