#include "slabs.h"

#include "alula/memory.h"

/* A point of the DMDA is a whole row, so that a halo moves as one block and PETSc keeps no index for each vertex. */
static PetscErrorCode create_dmda(Slabs *slabs)
{
  const int top_edge = !slabs_periodic(slabs); /* a periodic box keeps its row ny in the halo */
  PetscInt *counts = ALLOCATE(slabs->size, PetscInt);

  PetscFunctionBeginUser;
  for (int rank = 0; rank < slabs->size; rank++) counts[rank] = rows_count(slabs_of_rank(slabs, rank));
  counts[slabs->size - 1] += top_edge;
  const PetscErrorCode code =
      DMDACreate1d(slabs->comm, slabs_periodic(slabs) ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED,
                   slabs->ny + top_edge, slabs->stride, HALO, counts, &slabs->rows);
  free(counts);
  PetscCall(code);
  PetscCall(DMSetUp(slabs->rows));
  PetscFunctionReturn(0);
}

PetscErrorCode slabs_create(MPI_Comm comm, const Grid *grid, bool turned, Slabs *slabs)
{
  enum { LINE = 8 }; /* doubles in a cache line */
  const int nx = turned ? grid->ny : grid->nx, ny = turned ? grid->nx : grid->ny;

  PetscFunctionBeginUser;
  *slabs = (Slabs){.comm = comm,
                   .turned = turned,
                   .nx = nx,
                   .ny = ny,
                   .boundary = grid->boundary,
                   .stride = LINE * (((nx + 1) / LINE + 1) | 1)};
  PetscCallMPI(MPI_Comm_rank(comm, &slabs->rank));
  PetscCallMPI(MPI_Comm_size(comm, &slabs->size));
  slabs->cuts = ALLOCATE(slabs->size + 1, int);
  for (int rank = 0; rank <= slabs->size; rank++) slabs->cuts[rank] = 4 * (int)((long)(ny / 4) * rank / slabs->size);
  slabs->own = slabs_of_rank(slabs, slabs->rank);
  PetscCall(create_dmda(slabs));
  PetscFunctionReturn(0);
}

PetscErrorCode slabs_destroy(Slabs *slabs)
{
  PetscFunctionBeginUser;
  PetscCall(DMDestroy(&slabs->rows));
  free(slabs->cuts);
  slabs->cuts = NULL;
  PetscFunctionReturn(0);
}

/* The values are our own allocation, since PETSc does not align to a cache line. */
PetscErrorCode field_create(const Slabs *slabs, Field *field)
{
  PetscInt ghosted_rows;

  PetscFunctionBeginUser;
  if (field->values) PetscFunctionReturn(0);
  PetscCall(DMDAGetGhostCorners(slabs->rows, NULL, NULL, NULL, &ghosted_rows, NULL, NULL));
  const PetscInt size = ghosted_rows * slabs->stride;
  field->values = ALLOCATE(size, double);
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, slabs->stride, size, field->values, &field->storage));
  PetscFunctionReturn(0);
}

PetscErrorCode field_destroy(Field *field)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&field->storage));
  free(field->values);
  field->values = NULL;
  PetscFunctionReturn(0);
}

PetscErrorCode field_exchange_halo(const Slabs *slabs, Field *field)
{
  PetscFunctionBeginUser;
  if (slabs->size == 1 && !slabs_periodic(slabs)) PetscFunctionReturn(0);
  PetscCall(DMLocalToLocalBegin(slabs->rows, field->storage, INSERT_VALUES, field->storage));
  PetscCall(DMLocalToLocalEnd(slabs->rows, field->storage, INSERT_VALUES, field->storage));
  PetscFunctionReturn(0);
}
