/* Solving with a Cholesky factor L that every rank holds. A triangular solve does not divide among the ranks, but a
 * product with M = L⁻¹ does:
 *
 *     (L Lᵀ)⁻¹ b = Σ mᵣ (mᵣ·b)     over the rows mᵣ of M,
 *
 * which the ranks take in turn. */
#pragma once

#include <petscsys.h>

#include "base/triplets.h"
#include "dense.h"

typedef struct {
  MPI_Comm comm;
  int rank, size;
  Dense rows; /* rank, rank + size, ... of M */
} SharedFactor;

/* This rank's rows of a whole M, which must outlive them and be zero above its diagonal. */
SharedFactor shared_factor_view(MPI_Comm comm, Dense inverse);

/* Room for them, which the caller frees, and finding them from L. */
SharedFactor shared_factor_create(MPI_Comm comm, int unknowns);
void shared_factor_invert(SharedFactor *factor, Dense cholesky);

/* x = (L Lᵀ)⁻¹ b, and mass += Sᵀ (L Lᵀ)⁻¹ S for the rows of `map` from `first_row` on. Both are collective. */
PetscErrorCode shared_factor_solve(const SharedFactor *factor, const double *b, double *x);
PetscErrorCode shared_factor_add_schur_term(const SharedFactor *factor, const Triplets *map, int first_row, Dense mass);
