/* A sparse matrix as a list of entries. Entries at the same place add. Start one as {0}. */
#pragma once

typedef struct {
  int row, column;
  double value;
} Triplet;

typedef struct {
  Triplet *entries;
  int count, capacity;
} Triplets;

void triplets_add(Triplets *matrix, int row, int column, double value);

/* y += factor·A x, and y += factor·Aᵀ x. */
void triplets_multiply_add(const Triplets *matrix, double factor, const double *x, double *y);
void triplets_transpose_multiply_add(const Triplets *matrix, double factor, const double *x, double *y);
void triplets_destroy(Triplets *matrix);
