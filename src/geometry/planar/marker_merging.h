/* Merging the markers that crowd each other. */
#pragma once

#include "vec2.h"

typedef struct {
  Vec2 *position;
  bool *is_corner;
  int count, capacity;
} MarkerList;

/* Merge markers until no two are nearer than `gap`. Order and symmetry are kept, and a corner yields
 * only to another. */
void markers_merge(MarkerList *markers, double gap);
