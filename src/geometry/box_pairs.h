/* Finding the boxes that overlap, in any dimension, in time that grows linearly with their number. */
#pragma once

#include "base/vector.h"

/* Box `second`, moved by `shift`, overlaps box `first`, which is the earlier. */
typedef struct {
  int first, second;
  Vector shift; /* whole periods */
} BoxPair;

typedef struct {
  BoxPair *items;
  int count, capacity;
} BoxPairs;

/* `period` is 0 along an axis that does not repeat. Empty boxes meet nothing, and no box meets its own images. The
 * pairs are in order, and the caller frees them. */
BoxPairs box_pairs_find(const Bounds *boxes, int count, int dimension, Vector period);
