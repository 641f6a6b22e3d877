/* Values along the four edges of a level. Every rank holds them all. */
#pragma once

#include "slabs.h"

typedef enum { EDGE_BOTTOM, EDGE_TOP, EDGE_LEFT, EDGE_RIGHT, EDGE_COUNT } EdgeSide;

/* The streamfunction ψ, and z = α·h²·ω, which is the same number on every level. */
typedef enum { PART_PSI, PART_Z, PART_COUNT } EdgePart;

typedef struct {
  double *values; /* everything, for MPI and archives */
  int count;
  int length[EDGE_COUNT];
  double *line[PART_COUNT][EDGE_COUNT];
} Edges;

/* The edges of a level of nx × ny cells, all zero. */
Edges edges_create(int nx, int ny);

/* A ring: the points of a level that lie on the next finer level's edges, and one more past each end. */
Edges edges_create_ring(int nx, int ny);
void edges_destroy(Edges *edges);

/* From the case's sides to the slabs', or back: the values on the edges, and the speeds at which walls slide. */
void edges_orient(const Slabs *slabs, const Edges *from, Edges *into);
void edges_orient_speeds(const Slabs *slabs, double speeds[EDGE_COUNT]);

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
void ring_set_row(Edges *ring, const Slabs *slabs, EdgePart part, int j, const double *row);
void ring_set_crossings(Edges *ring, const Slabs *slabs, EdgePart part, int j, double left, double right);

/* Both, from a whole row. */
void ring_record(Edges *ring, const Slabs *slabs, EdgePart part, int j, const double *row);

/* Join the ranks' pieces of a ring, interpolate the finer level's edges from it, and zero it. Collective. */
PetscErrorCode edges_from_ring(const Slabs *slabs, Edges *ring, Edges *edges);

/* Write ψ's edges into those of `rows` that this rank holds. */
void edges_apply(const Slabs *slabs, const Edges *edges, Rows rows, Field *psi);
