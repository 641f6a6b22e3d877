/* K = P B′ Pᵀ after the drop tolerance has cut B′ short: a sparse PETSc matrix, which need not be positive definite,
 * with its LU factors as the inverse. The ranks share the look-ups. In a periodic box, or if what is kept of B′ reaches
 * across the tables, every pair of markers has its entries, so the matrix is full. */
#include <petscmat.h>

#include "alula/failure.h"
#include "alula/memory.h"
#include "alula/ranks.h"
#include "neighbours.h"
#include "response.h"

typedef struct {
  Response base;
  MPI_Comm comm;
  const Sites *sites;
  const Tables *tables;
  Mat matrix, factors;
  Vec in, out;
} SparseResponse;

/* Both rows of each site, one after the other. */
static PetscErrorCode find_values(const SparseResponse *k, Neighbours near, double *values)
{
  const Sites *sites = k->sites;
  Stencil *others = ALLOCATE(sites->count, Stencil);
  int rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(k->comm, &rank));
  PetscCallMPI(MPI_Comm_size(k->comm, &size));
  for (int site = rank; site < sites->count; site += size) {
    const int count = (int)(near.start[site + 1] - near.start[site]), *index = near.index + near.start[site];
    double *const rows[AXIS_COUNT] = {values + 4L * near.start[site], values + 4L * near.start[site] + 2L * count};
    for (int n = 0; n < count; n++) others[n] = sites->stencils[index[n]];
    tables_fill_rows(k->tables, &sites->stencils[site], others, count, rows);
  }
  free(others);
  PetscCall(ranks_sum(k->comm, values, 4 * (size_t)near.start[sites->count]));
  PetscFunctionReturn(0);
}

static PetscErrorCode build_matrix(SparseResponse *k, Neighbours near, const double *values)
{
  const int size = 2 * k->sites->count;
  PetscInt *start = ALLOCATE(size + 1, PetscInt), *columns = ALLOCATE(4L * near.start[size / 2], PetscInt);

  PetscFunctionBeginUser;
  for (PetscInt row = 0, next = 0; row < size; start[++row] = next)
    for (ptrdiff_t n = near.start[row / 2]; n < near.start[row / 2 + 1]; n++)
      for (int axis = 0; axis < AXIS_COUNT; axis++) columns[next++] = 2 * near.index[n] + axis;
  PetscCall(MatDestroy(&k->matrix));
  PetscCall(MatCreate(PETSC_COMM_SELF, &k->matrix));
  PetscCall(MatSetSizes(k->matrix, size, size, size, size));
  PetscCall(MatSetType(k->matrix, MATSEQAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(k->matrix, start, columns, values));
  PetscCall(MatShift(k->matrix, REGULARIZATION * k->tables->diagonal));
  free(start);
  free(columns);
  PetscFunctionReturn(0);
}

static PetscErrorCode assemble(Response *response)
{
  SparseResponse *k = (SparseResponse *)response;
  const Neighbours near = neighbours_find(k->sites->position, k->sites->count, tables_range(k->tables));
  const ptrdiff_t entries = 4 * near.start[k->sites->count];

  PetscFunctionBeginUser;
  if (entries > PETSC_MAX_INT) {
    free(near.start);
    free(near.index);
    PetscFunctionReturn(failure_raise(FAILURE_INPUT,
                                      "the markers' system has %td entries, too many for PETSc to index; raise "
                                      "marker_spacing, or set coupling.method to explicit",
                                      entries));
  }
  double *values = ALLOCATE(entries, double);
  PetscCall(find_values(k, near, values));
  PetscCall(build_matrix(k, near, values));
  free(values);
  free(near.start);
  free(near.index);
  PetscFunctionReturn(0);
}

static PetscErrorCode factor(Response *response)
{
  SparseResponse *k = (SparseResponse *)response;
  MatFactorInfo options;
  IS rows, columns;

  PetscFunctionBeginUser;
  PetscCall(MatFactorInfoInitialize(&options));
  options.fill = 3;
  PetscCall(MatDestroy(&k->factors));
  PetscCall(MatGetFactor(k->matrix, MATSOLVERPETSC, MAT_FACTOR_LU, &k->factors));
  PetscCall(MatGetOrdering(k->matrix, MATORDERINGND, &rows, &columns));
  PetscCall(MatLUFactorSymbolic(k->factors, k->matrix, rows, columns, &options));
  PetscCall(MatLUFactorNumeric(k->factors, k->matrix, &options));
  PetscCall(ISDestroy(&rows));
  PetscCall(ISDestroy(&columns));
  PetscFunctionReturn(0);
}

static PetscErrorCode apply(SparseResponse *k, PetscErrorCode (*operation)(Mat, Vec, Vec), Mat matrix, const double *x,
                            double *y)
{
  const double *result;

  PetscFunctionBeginUser;
  PetscCall(VecPlaceArray(k->in, x));
  PetscCall(operation(matrix, k->in, k->out));
  PetscCall(VecResetArray(k->in));
  PetscCall(VecGetArrayRead(k->out, &result));
  PetscCall(PetscArraycpy(y, result, 2 * k->sites->count));
  PetscCall(VecRestoreArrayRead(k->out, &result));
  PetscFunctionReturn(0);
}

static PetscErrorCode multiply(Response *response, const double *impulse, double *velocity)
{
  SparseResponse *k = (SparseResponse *)response;
  return apply(k, MatMult, k->matrix, impulse, velocity);
}

static PetscErrorCode solve(Response *response, double *vector)
{
  SparseResponse *k = (SparseResponse *)response;
  return apply(k, MatSolve, k->factors, vector, vector);
}

static PetscErrorCode add_mass(Response *response, const Triplets *map, Dense mass)
{
  const int size = 2 * ((SparseResponse *)response)->sites->count;
  double *column = ALLOCATE(size, double);

  PetscFunctionBeginUser;
  for (int q = 0; q < mass.columns; q++) {
    PetscCall(PetscArrayzero(column, size));
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      if (s->column == q) column[s->row] += s->value;
    PetscCall(solve(response, column));
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      dense_row(mass, s->column)[q] += s->value * column[s->row];
  }
  free(column);
  PetscFunctionReturn(0);
}

static PetscErrorCode destroy(Response *response)
{
  SparseResponse *k = (SparseResponse *)response;

  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&k->matrix));
  PetscCall(MatDestroy(&k->factors));
  PetscCall(VecDestroy(&k->in));
  PetscCall(VecDestroy(&k->out));
  free(k);
  PetscFunctionReturn(0);
}

PetscErrorCode response_create_sparse(MPI_Comm comm, const Sites *sites, const Tables *tables, Response **response)
{
  SparseResponse *k = ALLOCATE(1, SparseResponse);

  PetscFunctionBeginUser;
  /* Factoring costs about as many products as a row has entries. */
  *k = (SparseResponse){.base = {.assemble = assemble,
                                 .factor = factor,
                                 .factor_cost = 2.0 * tables->radius,
                                 .multiply = multiply,
                                 .solve = solve,
                                 .add_mass = add_mass,
                                 .destroy = destroy},
                        .comm = comm,
                        .sites = sites,
                        .tables = tables};
  *response = &k->base;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 2 * sites->count, &k->in));
  PetscCall(VecDuplicate(k->in, &k->out));
  PetscFunctionReturn(0);
}
