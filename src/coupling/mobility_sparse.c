/* K = P B′ Pᵀ after the drop tolerance has cut B′ short: a sparse PETSc matrix, which need not be positive definite,
 * with its LU factors as the inverse. The ranks share the look-ups. In a periodic box, or if what is kept of B′ reaches
 * across the tables, every pair of markers has its entries, so the matrix is full. */
#include <petscmat.h>

#include "base/memory.h"
#include "mobility.h"
#include "numerics/neighbours.h"
#include "numerics/sparse.h"
#include "parallel/failure.h"
#include "parallel/ranks.h"

typedef struct {
  Mobility base;
  MPI_Comm comm;
  const CoupledMarkers *markers;
  const GreenTable *table;
  int size;
  Mat matrix, factors;
  Vec in, out;
} SparseMobility;

/* Each marker's rows, one after the other. */
static PetscErrorCode find_values(const SparseMobility *k, Neighbours near, double *values)
{
  const CoupledMarkers *markers = k->markers;
  const ptrdiff_t d = markers->dimension;
  int rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(k->comm, &rank));
  PetscCallMPI(MPI_Comm_size(k->comm, &size));
  for (int marker = rank; marker < markers->count; marker += size) {
    const int count = (int)(near.start[marker + 1] - near.start[marker]);
    double *rows[MAX_DIMENSION];
    for (int axis = 0; axis < d; axis++) rows[axis] = values + d * d * near.start[marker] + axis * d * count;
    k->table->fill_listed(k->table, markers->stencils, marker, near.index + near.start[marker], count, rows);
    int own = 0;
    while (near.index[near.start[marker] + own] != marker) own++;
    for (int axis = 0; axis < d; axis++)
      for (int other = 0; other < d; other++)
        rows[axis][d * own + other] += compliance_entry(marker_compliance(markers, marker), axis, other);
  }
  PetscCall(ranks_sum(k->comm, values, (size_t)(d * d * near.start[markers->count])));
  PetscFunctionReturn(0);
}

static PetscErrorCode build_matrix(SparseMobility *k, Neighbours near, const double *values)
{
  const int d = k->markers->dimension, size = d * k->markers->count;
  PetscInt *start = ALLOCATE(size + 1, PetscInt), *columns = ALLOCATE(near.start[k->markers->count] * d * d, PetscInt);
  PetscInt next = 0;

  PetscFunctionBeginUser;
  for (int row = 0; row < size; row++) {
    const int marker = row / d;
    for (ptrdiff_t n = near.start[marker]; n < near.start[marker + 1]; n++)
      for (int axis = 0; axis < d; axis++) columns[next++] = d * near.index[n] + axis;
    start[row + 1] = next;
  }
  PetscCall(MatDestroy(&k->matrix));
  PetscCall(MatCreate(PETSC_COMM_SELF, &k->matrix));
  PetscCall(MatSetSizes(k->matrix, size, size, size, size));
  PetscCall(MatSetType(k->matrix, MATSEQAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(k->matrix, start, columns, values));
  PetscCall(MatShift(k->matrix, REGULARIZATION * k->table->diagonal));
  free(start);
  free(columns);
  PetscFunctionReturn(0);
}

static PetscErrorCode assemble(Mobility *mobility)
{
  SparseMobility *k = (SparseMobility *)mobility;
  const int d = k->markers->dimension;
  const Neighbours near = neighbours_find(k->markers->stencils->position, d, k->markers->count, k->table->range);
  const ptrdiff_t entries = near.start[k->markers->count] * d * d;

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

static PetscErrorCode factor(Mobility *mobility)
{
  SparseMobility *k = (SparseMobility *)mobility;
  MatFactorInfo options;

  PetscFunctionBeginUser;
  PetscCall(MatFactorInfoInitialize(&options));
  PetscCall(sparse_plan_factors(k->matrix, &k->factors));
  PetscCall(MatLUFactorNumeric(k->factors, k->matrix, &options));
  PetscFunctionReturn(0);
}

static PetscErrorCode multiply(Mobility *mobility, const double *impulse, double *velocity)
{
  SparseMobility *k = (SparseMobility *)mobility;
  return sparse_apply(MatMult, k->matrix, k->in, k->out, impulse, velocity);
}

static PetscErrorCode solve(Mobility *mobility, double *vector)
{
  SparseMobility *k = (SparseMobility *)mobility;
  return sparse_apply(MatSolve, k->factors, k->in, k->out, vector, vector);
}

static PetscErrorCode add_schur_term(Mobility *mobility, const Triplets *map, Dense mass)
{
  const int size = ((SparseMobility *)mobility)->size;
  double *column = ALLOCATE(size, double);

  PetscFunctionBeginUser;
  for (int q = 0; q < mass.columns; q++) {
    PetscCall(PetscArrayzero(column, size));
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      if (s->column == q) column[s->row] += s->value;
    PetscCall(solve(mobility, column));
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      dense_row(mass, s->column)[q] += s->value * column[s->row];
  }
  free(column);
  PetscFunctionReturn(0);
}

static PetscErrorCode destroy(Mobility *mobility)
{
  SparseMobility *k = (SparseMobility *)mobility;

  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&k->matrix));
  PetscCall(MatDestroy(&k->factors));
  PetscCall(VecDestroy(&k->in));
  PetscCall(VecDestroy(&k->out));
  free(k);
  PetscFunctionReturn(0);
}

PetscErrorCode mobility_create_sparse(MPI_Comm comm, const CoupledMarkers *markers, const GreenTable *table,
                                      Mobility **mobility)
{
  SparseMobility *k = ALLOCATE(1, SparseMobility);

  PetscFunctionBeginUser;
  /* Factoring costs about as many products as a row has entries. */
  *k = (SparseMobility){.base = {.assemble = assemble,
                                 .factor = factor,
                                 .factor_cost = 2.0 * table->radius,
                                 .multiply = multiply,
                                 .solve = solve,
                                 .add_schur_term = add_schur_term,
                                 .destroy = destroy},
                        .comm = comm,
                        .size = markers->dimension * markers->count,
                        .markers = markers,
                        .table = table};
  *mobility = &k->base;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, k->size, &k->in));
  PetscCall(VecDuplicate(k->in, &k->out));
  PetscFunctionReturn(0);
}
