/* The partitioned part of the tridiagonal solve: from every chunk's moments to the carries that enter it. */
#pragma once

#include "recursion.h"
#include "slabs.h"

typedef enum { UPWARD, DOWNWARD, DIRECTION_COUNT } Direction;

typedef struct {
  const Slabs *slabs;
  bool rank_independent;
  int chunk_rows, chunk_count;
  int size;                        /* of an array over the modes */
  double *chunks[DIRECTION_COUNT]; /* for each chunk, its moments; then the carries that enter it */
  double *entering[DIRECTION_COUNT], *leaving[DIRECTION_COUNT]; /* this rank's slab */
  double *at_walls, *spare;
} Carries;

Carries carries_create(const Slabs *slabs, bool rank_independent);
void carries_destroy(Carries *carries);

static inline Rows carries_chunk_rows(const Carries *carries, int chunk)
{
  const int first = carries->slabs->own.first + chunk * carries->chunk_rows;
  return (Rows){first, PetscMin(first + carries->chunk_rows, carries->slabs->own.end)};
}

static inline double *carries_of_chunk(const Carries *carries, Direction direction, int chunk)
{
  return carries->chunks[direction] + (ptrdiff_t)chunk * carries->size;
}

/* Replace the moments by carries. `bottom` and `top` are x/gain on the walls, over the modes; a periodic box has none.
 * Collective. */
PetscErrorCode carries_resolve(Carries *carries, LevelRecursion *level, const double *bottom, const double *top);
