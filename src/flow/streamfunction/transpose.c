#include "transpose.h"

#include "base/memory.h"

/* The blocks that one rank exchanges: a line of `width` values for each of every rank's rows. They are counted in
 * lines, since an int may not hold the number of values. */
typedef struct {
  int *counts, *offsets;
  MPI_Datatype line;
} Blocks;

static PetscErrorCode blocks_create(MPI_Comm comm, int own_rows, int width, Blocks *blocks)
{
  int size = 1;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *blocks = (Blocks){.counts = ALLOCATE(size, int), .offsets = ALLOCATE(size + 1, int)};
  PetscCallMPI(MPI_Allgather(&own_rows, 1, MPI_INT, blocks->counts, 1, MPI_INT, comm));
  for (int rank = 0; rank < size; rank++) blocks->offsets[rank + 1] = blocks->offsets[rank] + blocks->counts[rank];
  PetscCallMPI(MPI_Type_contiguous(width, MPI_DOUBLE, &blocks->line));
  PetscCallMPI(MPI_Type_commit(&blocks->line));
  PetscFunctionReturn(0);
}

static void blocks_destroy(Blocks *blocks)
{
  free(blocks->counts);
  free(blocks->offsets);
  MPI_Type_free(&blocks->line);
}

/* Once the sender has transposed its rows, each receiver's part is contiguous, and holds a piece of each of its rows.
 */
PetscErrorCode slab_transpose(MPI_Comm comm, Slab from, Slab into)
{
  double *outgoing = ALLOCATE((size_t)from.row_count * (size_t)from.columns, double);
  double *incoming = ALLOCATE((size_t)into.row_count * (size_t)into.columns, double);
  Blocks sent, received;

  PetscFunctionBeginUser;
  PetscCall(blocks_create(comm, into.row_count, from.row_count, &sent));
  PetscCall(blocks_create(comm, from.row_count, into.row_count, &received));
  for (ptrdiff_t column = 0; column < from.columns; column++)
    for (ptrdiff_t row = 0; row < from.row_count; row++)
      outgoing[column * from.row_count + row] = from.values[row * from.columns + column];
  PetscCallMPI(MPI_Alltoallv(outgoing, sent.counts, sent.offsets, sent.line, incoming, received.counts,
                             received.offsets, received.line, comm));
  for (int rank = 0; received.offsets[rank] < into.columns; rank++) {
    const ptrdiff_t column = received.offsets[rank], width = received.counts[rank];
    for (ptrdiff_t row = 0; row < into.row_count; row++)
      memcpy(into.values + row * into.columns + column, incoming + column * into.row_count + row * width,
             sizeof(double) * (size_t)width);
  }
  free(outgoing);
  free(incoming);
  blocks_destroy(&sent);
  blocks_destroy(&received);
  PetscFunctionReturn(0);
}
