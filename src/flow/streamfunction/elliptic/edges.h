/* Values along the four edges of a level. In a box every rank knows them all. In an unbounded flow it knows those
 * beside its rows and their halo. */
#pragma once

#include "../slabs.h"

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
void edges_destroy(Edges *edges);

/* From the case's sides to the slabs', or back: the values on the edges, and the speeds at which walls slide. */
void edges_orient(const Slabs *slabs, const Edges *from, Edges *into);
void edges_orient_speeds(const Slabs *slabs, double speeds[EDGE_COUNT]);

/* The points of a side that lie on some rows. */
Rows edges_beside(const Slabs *slabs, Rows rows, EdgeSide side);

/* Let every rank know them all. Collective. */
PetscErrorCode edges_join(const Slabs *slabs, Edges *edges);

/* Write ψ's edges into those of `rows` that this rank holds. */
void edges_apply(const Slabs *slabs, const Edges *edges, Rows rows, Field *psi);
