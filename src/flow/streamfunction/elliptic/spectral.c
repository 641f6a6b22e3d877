#include "spectral.h"

#include <fftw3-mpi.h>

#include "base/memory.h"
#include "poisson.h"

/* On n cells there are n + extra unknowns from `first` on, and the longest wave spans `period` times n. */
typedef struct {
  int first, extra, period;
  fftw_r2r_kind forward, backward;
} Basis;

static const Basis bases[] = {[ENDS_ZERO] = {1, -1, 2, FFTW_RODFT00, FFTW_RODFT00},
                              [ENDS_PERIODIC] = {0, 0, 1, FFTW_R2HC, FFTW_HC2R},
                              [ENDS_MIRRORED] = {0, 1, 2, FFTW_REDFT00, FFTW_REDFT00}};

/* Counts and offsets of rows for MPI_Alltoallv, between our slabs and FFTW's. */
typedef struct {
  int *counts, *offsets;
  MPI_Datatype row;
} Parcels;

struct Spectral {
  const Slabs *slabs;
  Basis basis;
  int rows, columns;
  ptrdiff_t mode_count, first_mode; /* this rank's share of the transposed spectrum */
  double *work, *eigenvalues;
  Parcels ours, theirs;
  fftw_plan forward, backward;
};

static double eigenvalue(Basis basis, ptrdiff_t mode, int n)
{
  return sine_eigenvalue((int)(basis.first + mode) * 2 / basis.period, n);
}

static Rows slab_of_rank(const Spectral *solver, int rank)
{
  const Slabs *slabs = solver->slabs;
  const Rows held = {slabs->cuts[rank], slabs->cuts[rank + 1] + (rank == slabs->size - 1)};
  return rows_common(held, (Rows){solver->basis.first, solver->basis.first + solver->rows});
}

/* FFTW's own division: equal blocks, with what is left on the last ranks. */
static Rows block_of_rank(const Spectral *solver, int rank)
{
  const int block = (solver->rows + solver->slabs->size - 1) / solver->slabs->size, first = solver->basis.first;
  return (Rows){first + rank * block, first + PetscMin((rank + 1) * block, solver->rows)};
}

/* How `mine`, whose rows are `stride` apart, is divided among the ranks of the other layout. */
static Parcels divide(const Spectral *solver, Rows mine, int stride, Rows (*other)(const Spectral *, int))
{
  const int size = solver->slabs->size;
  Parcels parcels = {.counts = ALLOCATE(size, int), .offsets = ALLOCATE(size, int)};
  for (int rank = 0; rank < size; rank++) {
    const Rows common = rows_common(mine, other(solver, rank));
    parcels.counts[rank] = rows_count(common);
    parcels.offsets[rank] = rows_count(common) > 0 ? common.first - mine.first : 0;
  }
  MPI_Datatype packed;
  MPI_Type_contiguous(solver->columns, MPI_DOUBLE, &packed);
  MPI_Type_create_resized(packed, 0, stride * (MPI_Aint)sizeof(double), &parcels.row);
  MPI_Type_commit(&parcels.row);
  MPI_Type_free(&packed);
  return parcels;
}

static void parcels_destroy(Parcels *parcels)
{
  free(parcels->counts);
  free(parcels->offsets);
  MPI_Type_free(&parcels->row);
}

/* A measured plan could differ from run to run, and a resumed run must repeat a straight one bit for bit. */
static fftw_plan plan(const Spectral *solver, fftw_r2r_kind kind, unsigned layout)
{
  return fftw_mpi_plan_r2r_2d(solver->rows, solver->columns, solver->work, solver->work, solver->slabs->comm, kind,
                              kind, FFTW_ESTIMATE | layout);
}

Spectral *spectral_create(const Slabs *slabs, Ends ends)
{
  const Basis basis = bases[ends];
  Spectral *solver = ALLOCATE(1, Spectral);
  *solver =
      (Spectral){.slabs = slabs, .basis = basis, .rows = slabs->ny + basis.extra, .columns = slabs->nx + basis.extra};
  solver->ours = divide(solver, slab_of_rank(solver, slabs->rank), slabs->stride, block_of_rank);
  solver->theirs = divide(solver, block_of_rank(solver, slabs->rank), solver->columns, slab_of_rank);
  solver->eigenvalues = ALLOCATE(solver->rows, double);
  for (int l = 0; l < solver->rows; l++) solver->eigenvalues[l] = eigenvalue(basis, l, slabs->ny);

  ptrdiff_t row_count, first_row;
  fftw_mpi_init();
  const ptrdiff_t size = fftw_mpi_local_size_2d_transposed(solver->rows, solver->columns, slabs->comm, &row_count,
                                                           &first_row, &solver->mode_count, &solver->first_mode);
  solver->work = ALLOCATE(size, double);
  solver->forward = plan(solver, basis.forward, FFTW_MPI_TRANSPOSED_OUT);
  solver->backward = plan(solver, basis.backward, FFTW_MPI_TRANSPOSED_IN);
  return solver;
}

void spectral_destroy(Spectral *solver)
{
  if (!solver) return;
  fftw_destroy_plan(solver->forward);
  fftw_destroy_plan(solver->backward);
  parcels_destroy(&solver->ours);
  parcels_destroy(&solver->theirs);
  free(solver->work);
  free(solver->eigenvalues);
  free(solver);
}

static void divide_by_eigenvalues(Spectral *solver, double shift)
{
  const int nx = solver->slabs->nx, ny = solver->slabs->ny, period = solver->basis.period;
  const double scale = (double)(period * nx) * (period * ny);
  for (ptrdiff_t k = 0; k < solver->mode_count; k++) {
    const double across = shift + eigenvalue(solver->basis, solver->first_mode + k, nx);
    double *modes = solver->work + k * solver->rows;
    for (int l = 0; l < solver->rows; l++) {
      const double sum = across + solver->eigenvalues[l];
      modes[l] = sum > 0 ? modes[l] / (scale * sum) : 0;
    }
  }
}

PetscErrorCode spectral_solve(Spectral *solver, double shift, Field *field)
{
  const Slabs *slabs = solver->slabs;
  const Parcels ours = solver->ours, theirs = solver->theirs;
  double *values = field_row(slabs, field, slab_of_rank(solver, slabs->rank).first) + solver->basis.first;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Alltoallv(values, ours.counts, ours.offsets, ours.row, solver->work, theirs.counts, theirs.offsets,
                             theirs.row, slabs->comm));
  fftw_execute(solver->forward);
  divide_by_eigenvalues(solver, shift);
  fftw_execute(solver->backward);
  PetscCallMPI(MPI_Alltoallv(solver->work, theirs.counts, theirs.offsets, theirs.row, values, ours.counts, ours.offsets,
                             ours.row, slabs->comm));
  PetscFunctionReturn(0);
}
