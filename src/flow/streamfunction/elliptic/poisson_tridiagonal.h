/* The default solver of poisson.h. A sine or Fourier transform along the rows needs no communication, and leaves one
 * tridiagonal system across them for each mode. Only the rows that are wanted are transformed back. */
#pragma once

#include "poisson.h"

/* `rank_independent` trades speed in parallel for results that are the same bit for bit on any number of ranks. */
Poisson *poisson_tridiagonal_create(const Slabs *slabs, int levels, bool rank_independent);
