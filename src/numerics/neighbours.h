/* Finding the points near each point, in time that grows linearly with their number. */
#pragma once

#include <stddef.h>

/* Point p's neighbours, itself included, are index[start[p]], ..., index[start[p + 1] − 1], in increasing order. */
typedef struct {
  ptrdiff_t *start;
  int *index;
} Neighbours;

/* Those within `distance` along every axis, of points that have `dimension` numbers each. The caller frees both arrays.
 */
Neighbours neighbours_find(const double *points, int dimension, int count, double distance);

/* The same between two sets: only the first `owners` points have lists, and those hold only the other points. */
Neighbours neighbours_across(const double *points, int dimension, int count, int owners, double distance);
