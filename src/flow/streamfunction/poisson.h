/* One level's elliptic problem, (CᵀAC) ψ = r, behind which stand two solvers.
 *
 * In cell units, with L the five-point negative Laplacian, it is L(1 + αL) ψ = r. Partial fractions split it into two
 * second-order problems that share their source:
 *
 *     L φ = r,     (1/α + L) z = r,     ψ = φ − z,
 *
 * where z = α·Lψ is α·h²·ω. With α = 0 it is Poisson's equation. */
#pragma once

#include "numerics/row_transform.h"
#include "ring.h"

typedef struct {
  int level;
  double alpha;
  const Field *source; /* with every row prepared */
  const Edges *edges;
  Rows wanted; /* the rows of ψ to find; may be empty */
  Field *psi;  /* the interior of those rows is written, and perhaps more */
  Ring *ring;  /* gains this rank's piece of the ring, unless NULL */
} PoissonProblem;

typedef struct Poisson Poisson;

struct Poisson {
  /* Put rows of a source in the form that the solver works on. Linear, and may work in place. */
  void (*prepare)(Poisson *poisson, Batch batch);
  PetscErrorCode (*solve)(Poisson *poisson, const PoissonProblem *problem); /* collective */
  PetscErrorCode (*destroy)(Poisson *poisson);
};

/* `rank_independent` trades speed in parallel for results that are the same bit for bit on any number of ranks. */
Poisson *poisson_tridiagonal_create(const Slabs *slabs, int levels, bool rank_independent);

/* Collective. */
Poisson *poisson_fftw_create(const Slabs *slabs);

/* The eigenvalue of the negative second difference on n cells, for the mode sin(πki/n). */
static inline double sine_eigenvalue(int k, int n)
{
  const double half = sin(M_PI * k / (2.0 * n));
  return 4 * half * half;
}
