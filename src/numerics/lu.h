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
  Triplets entries;          /* of A, and then of E */
  int own_count;             /* of A's */
  int *places;               /* of each among the sum's values */
  PetscInt *start, *columns; /* the sum's compressed rows */
  Mat sum, factors;
  Vec in, out;
  int update_count;  /* since the factors were found */
  Triplets updates;  /* each one's g, as a row */
  Dense corrections; /* and its w·M⁻¹g/(1 + w·gᵀM⁻¹g), with M as it was before */
} Lu;

/* Take A, which must stay as it is, and the places of E, which may be NULL. */
PetscErrorCode lu_prepare(Lu *lu, Dense matrix, const Triplets *extra);
PetscErrorCode lu_destroy(Lu *lu);

/* With E's entries in the same order. */
PetscErrorCode lu_factor(Lu *lu, const Triplets *extra, bool *is_regular);

/* How many calls of lu_update would be allowed, and faster than lu_factor. */
int lu_updates_left(const Lu *lu);

/* Add w·g gᵀ to the factored matrix M, by Sherman and Morrison's formula. g is a row of some other matrix. If that
 * would lose too many digits, it is not done. */
PetscErrorCode lu_update(Lu *lu, double weight, const Triplet *g, int count, bool *is_done);

/* x ← M⁻¹ x, where M is A + E and the updates since. */
PetscErrorCode lu_solve(Lu *lu, double *x);

/* y = A x. */
void lu_multiply(const Lu *lu, const double *x, double *y);
