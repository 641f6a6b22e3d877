/* (shift + L) x = r by FFTW-MPI's two-dimensional transforms, with L the five-point negative Laplacian. */
#pragma once

#include "../slabs.h"

/* What x does at the edges. Unless it is zero there, and with no shift, the means of r and x are left out. */
typedef enum { ENDS_ZERO, ENDS_PERIODIC, ENDS_MIRRORED } Ends;

typedef struct Spectral Spectral;

/* All three are collective. */
Spectral *spectral_create(const Slabs *slabs, Ends ends);
void spectral_destroy(Spectral *solver);

/* Replace r by x, on the vertices where x is unknown. */
PetscErrorCode spectral_solve(Spectral *solver, double shift, Field *field);
