/* Starting the flow from a given vorticity. */
#pragma once

#include "fluid_state.h"

/* Fill a slab with the vorticity on one level of `grid`. Collective. */
typedef PetscErrorCode (*SlabVorticity)(void *context, const PlanarGrid *grid, int level, Slab vorticity);

/* Collective. */
PetscErrorCode fluid_set_vorticity(Fluid *fluid, SlabVorticity source, void *context);
