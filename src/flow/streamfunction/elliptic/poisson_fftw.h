/* Nair & Goza's solver of poisson.h: FFTW-MPI's two-dimensional transforms. It checks the default one. */
#pragma once

#include "poisson.h"

/* Collective. */
Poisson *poisson_fftw_create(const Slabs *slabs);
