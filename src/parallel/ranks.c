#include "ranks.h"

#include "base/memory.h"

/* MPI's counts are ints, and some libraries count a message's bytes in one too. */
static const size_t MOST_BYTES = (size_t)1 << 30;

static bool is_alone(MPI_Comm comm)
{
  int size = 1;
  (void)MPI_Comm_size(comm, &size);
  return size == 1;
}

static PetscErrorCode broadcast(MPI_Comm comm, void *address, size_t bytes)
{
  PetscFunctionBeginUser;
  for (size_t done = 0; done < bytes; done += MOST_BYTES)
    PetscCallMPI(MPI_Bcast((char *)address + done, (int)PetscMin(MOST_BYTES, bytes - done), MPI_BYTE, 0, comm));
  PetscFunctionReturn(0);
}

PetscErrorCode ranks_agree(MPI_Comm comm, double *values, size_t count)
{
  return is_alone(comm) ? 0 : broadcast(comm, values, count * sizeof *values);
}

static void pack(const Copy *copies, size_t count, char *message, bool unpacking)
{
  for (const Copy *copy = copies; copy < copies + count; message += copy++->bytes)
    if (copy->bytes > 0) memcpy(unpacking ? copy->address : message, unpacking ? message : copy->address, copy->bytes);
}

PetscErrorCode ranks_agree_on_copies(MPI_Comm comm, const Copy *copies, size_t count)
{
  if (is_alone(comm)) return 0;
  size_t bytes = 0;
  for (size_t n = 0; n < count; n++) bytes += copies[n].bytes;
  char *message = ALLOCATE(bytes, char);
  pack(copies, count, message, false);
  const PetscErrorCode code = broadcast(comm, message, bytes);
  pack(copies, count, message, true);
  free(message);
  return code;
}

PetscErrorCode ranks_all(MPI_Comm comm, bool *holds)
{
  int all = *holds;

  PetscFunctionBeginUser;
  if (is_alone(comm)) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_LAND, comm));
  *holds = all;
  PetscFunctionReturn(0);
}

/* A bit differs if it is set on one rank, and its complement on another. */
PetscErrorCode ranks_compare(MPI_Comm comm, const uint64_t *marks, int count, int *differing)
{
  uint64_t bits[RANKS_MOST_MARKS][2];

  PetscFunctionBeginUser;
  *differing = count;
  if (is_alone(comm)) PetscFunctionReturn(0);
  for (int n = 0; n < count; n++) {
    bits[n][0] = marks[n];
    bits[n][1] = ~marks[n];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bits, 2 * count, MPI_UINT64_T, MPI_BOR, comm));
  for (int n = count - 1; n >= 0; n--)
    if (bits[n][0] & bits[n][1]) *differing = n;
  PetscFunctionReturn(0);
}

PetscErrorCode ranks_sum(MPI_Comm comm, double *values, size_t count)
{
  const size_t most = MOST_BYTES / sizeof *values;

  PetscFunctionBeginUser;
  if (is_alone(comm)) PetscFunctionReturn(0);
  for (size_t done = 0; done < count; done += most)
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, values + done, (int)PetscMin(most, count - done), MPI_DOUBLE, MPI_SUM, comm));
  PetscFunctionReturn(0);
}
