#include "shared_factor.h"

#include "parallel/ranks.h"

static SharedFactor share_out(MPI_Comm comm, int unknowns)
{
  SharedFactor factor = {.comm = comm, .size = 1};
  MPI_Comm_rank(comm, &factor.rank);
  MPI_Comm_size(comm, &factor.size);
  factor.rows = (Dense){.rows = (unknowns - factor.rank + factor.size - 1) / factor.size, .columns = unknowns};
  return factor;
}

SharedFactor shared_factor_view(MPI_Comm comm, Dense inverse)
{
  SharedFactor factor = share_out(comm, inverse.rows);
  factor.rows.stride = factor.size * inverse.stride;
  if (factor.rows.rows > 0) factor.rows.values = dense_row(inverse, factor.rank);
  return factor;
}

SharedFactor shared_factor_create(MPI_Comm comm, int unknowns)
{
  SharedFactor factor = share_out(comm, unknowns);
  factor.rows = dense_create(factor.rows.rows, unknowns);
  return factor;
}

void shared_factor_invert(SharedFactor *factor, Dense cholesky)
{
  for (int n = 0; n < factor->rows.rows; n++) {
    double *row = memset(dense_row(factor->rows, n), 0, sizeof(double) * (size_t)factor->rows.columns);
    row[factor->rank + n * factor->size] = 1;
  }
  dense_divide_by_triangle(cholesky, factor->rows);
}

PetscErrorCode shared_factor_solve(const SharedFactor *factor, const double *b, double *x)
{
  enum { ROWS_AT_ONCE = 8 }; /* they stay in the cache for their second product */
  const Dense rows = factor->rows;

  PetscFunctionBeginUser;
  if (rows.columns == 0) PetscFunctionReturn(0);
  PetscCall(PetscArrayzero(x, rows.columns));
  for (int first = 0; first < rows.rows; first += ROWS_AT_ONCE) {
    const int count = PetscMin(ROWS_AT_ONCE, rows.rows - first);
    const Dense block = dense_block(rows, first, count, 0, factor->rank + (first + count - 1) * factor->size + 1);
    double middle[ROWS_AT_ONCE] = {0};
    dense_apply(1, block, b, middle);
    dense_apply_transpose(block, middle, x);
  }
  PetscCall(ranks_sum(factor->comm, x, rows.columns));
  PetscFunctionReturn(0);
}

/* That is Z Zᵀ, with Z = SᵀMᵀ. The first rank's sum starts from `mass`, and the others' from zero. */
PetscErrorCode shared_factor_add_schur_term(const SharedFactor *factor, const Triplets *map, int first_row, Dense mass)
{
  const Dense z = dense_create(mass.rows, factor->rows.rows);

  PetscFunctionBeginUser;
  for (int n = 0; n < z.columns; n++)
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      if (s->row >= first_row) dense_row(z, s->column)[n] += s->value * dense_row(factor->rows, n)[s->row - first_row];
  if (factor->rank > 0) PetscCall(PetscArrayzero(mass.values, (size_t)mass.rows * (size_t)mass.stride));
  dense_add_product(1, z, z, mass);
  free(z.values);
  PetscCall(ranks_sum(factor->comm, mass.values, (size_t)mass.rows * (size_t)mass.stride));
  PetscFunctionReturn(0);
}
