/* A ring: the points of a level that lie on the next finer level's edges, and one more past each end. Each rank records
 * those on its own rows, and is sent only those that its part of the finer edges is interpolated from. */
#pragma once

#include <petscsf.h>

#include "edges.h"

typedef struct {
  const Slabs *slabs;
  Edges recorded, received;
  PetscSF exchange;
} Ring;

/* Collective. */
PetscErrorCode ring_create(const Slabs *slabs, Ring *ring);
PetscErrorCode ring_destroy(Ring *ring);

/* The rows that a ring touches. */
static inline Rows ring_rows(int ny)
{
  return (Rows){ny / 4 - 1, 3 * ny / 4 + 2};
}

/* Which of the ring's two horizontal sides row j is, or EDGE_COUNT. */
static inline EdgeSide ring_side_of_row(int ny, int j)
{
  if (j == ny / 4) return EDGE_BOTTOM;
  return j == 3 * ny / 4 ? EDGE_TOP : EDGE_COUNT;
}

/* Record a whole row of a level, if it is a side of the ring; and the two values where row j crosses the ring. */
void ring_set_row(Ring *ring, EdgePart part, int j, const double *row);
void ring_set_crossings(Ring *ring, EdgePart part, int j, double left, double right);

/* Both, from a whole row. */
void ring_record(Ring *ring, EdgePart part, int j, const double *row);

/* Find this rank's part of the finer level's edges, once every rank has recorded all its rows. Collective. */
PetscErrorCode ring_interpolate(Ring *ring, Edges *edges);
