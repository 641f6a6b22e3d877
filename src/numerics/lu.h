/* LU factors of A + E, for a matrix A that stays and entries E whose values change. A large A that is mostly zeros, as
 * that of many separate bodies is, is factored as a sparse matrix, without pivoting. Not collective. */
#pragma once

#include <petscmat.h>

#include "base/triplets.h"
#include "dense.h"

/* Start one as {0}. */
typedef struct {
  Dense matrix;
  bool is_sparse;
  Dense dense_factors;
  PetscBLASInt *pivots;
  Triplets entries; /* of A, and then of E */
  int own_count;    /* of A's */
  int *places;      /* of each among the sum's values */
  Mat sum, factors;
  Vec in, out;
} Lu;

/* Take A, which must stay as it is, and the places of E, which may be NULL. */
PetscErrorCode lu_prepare(Lu *lu, Dense matrix, const Triplets *extra);
PetscErrorCode lu_destroy(Lu *lu);

/* With E's entries in the same order. */
PetscErrorCode lu_factor(Lu *lu, const Triplets *extra, bool *is_regular);

/* x ← (A + E)⁻¹ x. */
PetscErrorCode lu_solve(Lu *lu, double *x);

/* y = A x. */
void lu_multiply(const Lu *lu, const double *x, double *y);
