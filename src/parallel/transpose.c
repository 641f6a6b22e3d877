#include "alula/transpose.h"

#include "alula/memory.h"

/* The blocks that one rank exchanges: `width` values for each of every rank's rows. */
typedef struct {
  int *counts, *offsets;
} Blocks;

static PetscErrorCode find_blocks(MPI_Comm comm, int own_rows, int width, Blocks *blocks)
{
  int size = 1;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *blocks = (Blocks){ALLOCATE(size, int), ALLOCATE(size + 1, int)};
  PetscCallMPI(MPI_Allgather(&own_rows, 1, MPI_INT, blocks->counts, 1, MPI_INT, comm));
  for (int rank = 0; rank < size; rank++) {
    blocks->counts[rank] *= width;
    blocks->offsets[rank + 1] = blocks->offsets[rank] + blocks->counts[rank];
  }
  PetscFunctionReturn(0);
}

/* Once the sender has transposed its rows, each receiver's part is contiguous, and holds a piece of each of its rows.
 */
PetscErrorCode slab_transpose(MPI_Comm comm, Slab from, Slab into)
{
  double *outgoing = ALLOCATE((size_t)from.row_count * (size_t)from.columns, double);
  double *incoming = ALLOCATE((size_t)into.row_count * (size_t)into.columns, double);
  Blocks sent, received;

  PetscFunctionBeginUser;
  PetscCall(find_blocks(comm, into.row_count, from.row_count, &sent));
  PetscCall(find_blocks(comm, from.row_count, into.row_count, &received));
  for (ptrdiff_t column = 0; column < from.columns; column++)
    for (ptrdiff_t row = 0; row < from.row_count; row++)
      outgoing[column * from.row_count + row] = from.values[row * from.columns + column];
  PetscCallMPI(MPI_Alltoallv(outgoing, sent.counts, sent.offsets, MPI_DOUBLE, incoming, received.counts,
                             received.offsets, MPI_DOUBLE, comm));
  for (int rank = 0, column = 0; column < into.columns; rank++) {
    const int width = received.counts[rank] / into.row_count;
    for (ptrdiff_t row = 0; row < into.row_count; row++)
      memcpy(into.values + row * into.columns + column, incoming + received.offsets[rank] + row * width,
             sizeof(double) * (size_t)width);
    column += width;
  }
  void *const arrays[] = {outgoing, incoming, sent.counts, sent.offsets, received.counts, received.offsets};
  for (size_t n = 0; n < LENGTH_OF(arrays); n++) free(arrays[n]);
  PetscFunctionReturn(0);
}
