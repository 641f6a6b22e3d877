/* The mobility K: the velocity that the markers' impulses give the fluid at the markers, plus their compliance
 * (no_slip.h), together with an inverse K̃⁻¹ that may be approximate or out of date. Each coupling method is one kind of
 * mobility. Every rank holds whole vectors, and gets the same results; all the functions are collective. */
#pragma once

#include "coupled_markers.h"
#include "numerics/dense.h"

/* Added to K's diagonal, as a fraction of it, so that markers which coincide share their force. */
#define REGULARIZATION 1e-9

typedef struct Mobility Mobility;

struct Mobility {
  /* A mobility may eliminate its first few unknowns. Then K stands for what is left of it, and `multiply` and `solve`
   * leave those entries alone. `eliminate` adjusts the rest of a right side; `recover` turns the first entries of that
   * right side into the solution's, given the rest of the solution. Both are NULL if there are none. */
  int eliminated;
  PetscErrorCode (*eliminate)(Mobility *mobility, double *slip);
  PetscErrorCode (*recover)(Mobility *mobility, double *impulse);

  PetscErrorCode (*assemble)(Mobility *mobility); /* K, where the markers now are; may be NULL */
  PetscErrorCode (*factor)(Mobility *mobility);   /* K̃ ← K */
  bool factor_is_exact;
  double factor_cost; /* in Krylov iterations */

  PetscErrorCode (*multiply)(Mobility *mobility, const double *impulse, double *velocity);
  PetscErrorCode (*solve)(Mobility *mobility, double *vector);

  /* mass += Sᵀ K̃⁻¹ S, the fluid's inertia as the bodies feel it. */
  PetscErrorCode (*add_schur_term)(Mobility *mobility, const Triplets *map, Dense mass);
  PetscErrorCode (*destroy)(Mobility *mobility);
};

/* The arguments must outlive the mobility. Destroy it even if creating it fails. */
PetscErrorCode mobility_create_dense(MPI_Comm comm, const CoupledMarkers *markers, const GreenTable *table,
                                     Mobility **mobility);
PetscErrorCode mobility_create_sparse(MPI_Comm comm, const CoupledMarkers *markers, const GreenTable *table,
                                      Mobility **mobility);

/* K by convolutions, with a sparse approximate inverse. */
Mobility *mobility_create_convolved(const CoupledMarkers *markers, GreenTable *table);

/* The row sums of P Pᵀ on the diagonal or, if `uniform`, their mean. It has no `multiply`. */
Mobility *mobility_create_lumped(const CoupledMarkers *markers, bool uniform);

/* K by one flow solve for each product, with the inverse of another mobility, which it takes over. */
Mobility *mobility_create_flow(const CoupledMarkers *markers, Mobility *inverse);
