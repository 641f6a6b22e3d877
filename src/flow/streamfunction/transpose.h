/* Between a field that the ranks share by rows and the same field shared by columns. */
#pragma once

#include <petscsys.h>

#include "planar_grid.h"

/* Fill `into` from `from`, of which exactly one is transposed. Each is shared in the order of the ranks. Collective. */
PetscErrorCode slab_transpose(MPI_Comm comm, Slab from, Slab into);
