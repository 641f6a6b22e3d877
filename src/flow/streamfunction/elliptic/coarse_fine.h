/* The coarse–fine interface: the vertices of a level that lie on the next finer level's edges, and one more past each
 * end. The finer level's boundary values are interpolated from them. Each rank records those on its own rows, and is
 * sent only those that its part of the finer edges needs. */
#pragma once

#include <petscsf.h>

#include "edges.h"

typedef struct {
  const Slabs *slabs;
  Edges recorded, received;
  PetscSF exchange;
} CoarseFineInterface;

/* Collective. */
PetscErrorCode coarse_fine_create(const Slabs *slabs, CoarseFineInterface *interface);
PetscErrorCode coarse_fine_destroy(CoarseFineInterface *interface);

/* The rows that the interface touches. */
static inline Rows coarse_fine_rows(int ny)
{
  return (Rows){ny / 4 - 1, 3 * ny / 4 + 2};
}

/* Which of the interface's two horizontal sides row j is, or EDGE_COUNT. */
static inline EdgeSide coarse_fine_side_of_row(int ny, int j)
{
  if (j == ny / 4) return EDGE_BOTTOM;
  return j == 3 * ny / 4 ? EDGE_TOP : EDGE_COUNT;
}

/* Record a whole row of a level, if it is a side of the interface; and the two values where row j crosses the
 * interface. */
void coarse_fine_set_row(CoarseFineInterface *interface, EdgePart part, int j, const double *row);
void coarse_fine_set_crossings(CoarseFineInterface *interface, EdgePart part, int j, double left, double right);

/* Both, from a whole row. */
void coarse_fine_record(CoarseFineInterface *interface, EdgePart part, int j, const double *row);

/* Find this rank's part of the finer level's edges, once every rank has recorded all its rows. Collective. */
PetscErrorCode coarse_fine_interpolate(CoarseFineInterface *interface, Edges *edges);
