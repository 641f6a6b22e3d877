#include "triplets.h"

#include "memory.h"

void triplets_add(Triplets *matrix, int row, int column, double value)
{
  if (matrix->count == matrix->capacity) {
    matrix->capacity = 2 * matrix->capacity + 64;
    matrix->entries = reallocate(matrix->entries, (size_t)matrix->capacity, sizeof *matrix->entries);
  }
  matrix->entries[matrix->count++] = (Triplet){row, column, value};
}

void triplets_multiply_add(const Triplets *matrix, double factor, const double *x, double *y)
{
  for (int i = 0; i < matrix->count; i++) {
    const Triplet entry = matrix->entries[i];
    y[entry.row] += factor * entry.value * x[entry.column];
  }
}

void triplets_transpose_multiply_add(const Triplets *matrix, double factor, const double *x, double *y)
{
  for (int i = 0; i < matrix->count; i++) {
    const Triplet entry = matrix->entries[i];
    y[entry.column] += factor * entry.value * x[entry.row];
  }
}

void triplets_destroy(Triplets *matrix)
{
  free(matrix->entries);
  *matrix = (Triplets){0};
}
