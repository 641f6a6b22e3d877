/* Finding the points near each point, in time that grows linearly with their number. */
#pragma once

#include <stddef.h>

#include "alula/vec2.h"

/* Point p's neighbours, itself included, are index[start[p]], ..., index[start[p + 1] − 1], in increasing order. */
typedef struct {
  ptrdiff_t *start;
  int *index;
} Neighbours;

/* Those within `distance` along both axes. The caller frees both arrays. */
Neighbours neighbours_find(const Vec2 *points, int count, double distance);
