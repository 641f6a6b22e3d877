/* One rank's block of a field on a level's vertices: an HDF5 hyperslab, with x running fastest. */
#pragma once

#include "base/vector.h"

/* So far the blocks divide only the last axis, and are whole along the others. */
typedef struct {
  int dimension;
  int size[MAX_DIMENSION];                        /* of the whole field */
  int first[MAX_DIMENSION], count[MAX_DIMENSION]; /* of this block */
  double *values;
} Block;

/* The number of its values. */
static inline size_t block_length(Block block)
{
  size_t length = 1;
  for (int axis = 0; axis < block.dimension; axis++) length *= (size_t)block.count[axis];
  return length;
}

/* The indices of the vertex whose value is `n`th in the block. */
static inline Vector block_vertex(Block block, size_t n)
{
  double vertex[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < block.dimension; axis++) {
    vertex[axis] = block.first[axis] + (int)(n % (size_t)block.count[axis]);
    n /= (size_t)block.count[axis];
  }
  return vector_load(vertex, MAX_DIMENSION, 0);
}

/* A block as consecutive rows of a table, which is how files hold it. */
typedef struct {
  size_t rows, columns; /* of the whole table */
  size_t first, count;  /* of this block's rows */
} BlockRows;

static inline BlockRows block_rows(Block block)
{
  const int last = block.dimension - 1;
  BlockRows rows = {(size_t)block.size[last], 1, (size_t)block.first[last], (size_t)block.count[last]};
  for (int axis = 0; axis < last; axis++) rows.columns *= (size_t)block.size[axis];
  return rows;
}
