/* The tridiagonal systems across rows, one for each sine mode, solved by two recursions.
 *
 * On an endless column, (2 + μ) x[j] − x[j−1] − x[j+1] = r[j] has the solution
 *
 *     x[j] = gain·(up[j] + down[j]),     up[j+1] = λ·(up[j] + r[j]),     down[j] = r[j] + λ·down[j+1],
 *
 * with λ + 1/λ = 2 + μ and gain = λ/(1 − λ²). No pivots are stored, and all that a chunk of rows needs from the rest of
 * the column, walls and other ranks included, is two carries: `up` at its bottom and `down` at its top. */
#pragma once

#include <stdbool.h>

#include "base/simd.h"

enum { MOST_CHUNK_ROWS = 16 };

/* The two equations of poisson.h. An array "over the modes" has one row of `width` numbers for each. */
enum { EQUATION_PHI, EQUATION_Z, EQUATION_COUNT };

typedef struct {
  int width;                 /* modes */
  double *lambda, *gain;     /* over the modes; the gain includes the transforms' scale */
  const double *beside_edge; /* the transform of a unit value next to the left edge */
} Recursion;

typedef struct {
  int count; /* rows */
  const double *source;
  const double *next; /* as many rows, to fetch meanwhile: no processor foresees a walk down 16 rows at once */
  long stride;
  double left[EQUATION_COUNT][MOST_CHUNK_ROWS], right[EQUATION_COUNT][MOST_CHUNK_ROWS]; /* the edges beside its rows */
} Chunk;

/* The carries that leave a chunk when none enter it. */
void sweep_moments(const Recursion *recursion, const Chunk *chunk, double *up, double *down);

typedef struct {
  double *psi;                                                  /* rows as far apart as the source's */
  bool on_ring;                                                 /* the rest is used only if so */
  double *z[MOST_CHUNK_ROWS];                                   /* where to keep a row of z; mostly NULL */
  Lanes psi_folded[MOST_CHUNK_ROWS], z_folded[MOST_CHUNK_ROWS]; /* X[k] − X[k + 4] + X[k + 8] − ... of each row */
} ChunkSolution;

/* A chunk's solution, from the carries that enter it. */
void sweep_solve(const Recursion *recursion, const Chunk *chunk, const double *up, const double *down,
                 ChunkSolution *solution);

/* Take a carry across a chunk: carry ← decay·carry + moment. If `keep`, the old carry replaces the moment. */
void sweep_carry(int count, const double *decay, double *carry, double *moment, bool keep);
