/* Scaling a case to the solver's fluid, whose density is 1. */
#pragma once

#include "case.h"

void divide_by_fluid_density(Case *spec);
