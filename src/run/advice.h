/* Warnings about a case that will run, but may not give what its author wants. */
#pragma once

#include "estimate.h"

/* Add warnings about a coarse boundary layer, a tight domain and a risky step. Knows no MPI. */
void estimate_advise(const Case *spec, const Estimate *estimate, Diagnostics *found);
