#include "memory_archive.h"

#include "base/memory.h"

static double *next_values(MemoryArchive *archive, size_t count)
{
  archive->used += count;
  if (!archive->base.loading) archive->values = reallocate(archive->values, archive->used + 1, sizeof(double));
  return archive->values + (archive->used - count);
}

static PetscErrorCode keep_numbers(Archive *archive, const char *name __attribute__((unused)), double *values,
                                   size_t count)
{
  double *kept = next_values((MemoryArchive *)archive, count);
  return archive->loading ? PetscArraycpy(values, kept, count) : PetscArraycpy(kept, values, count);
}

static PetscErrorCode keep_block(Archive *archive, const char *name __attribute__((unused)), Block block)
{
  const BlockRows part = block_rows(block);
  const size_t count = part.rows * part.columns, own = part.count * part.columns;
  double *kept = next_values((MemoryArchive *)archive, (size_t)count);
  double *rows = kept + (ptrdiff_t)part.first * part.columns;

  PetscFunctionBeginUser;
  if (archive->loading) PetscFunctionReturn(PetscArraycpy(block.values, rows, own));
  PetscCall(PetscArrayzero(kept, count));
  PetscCall(PetscArraycpy(rows, block.values, own));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, kept, count, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

MemoryArchive memory_archive_create(void)
{
  return (MemoryArchive){.base = {.numbers = keep_numbers, .block = keep_block}};
}

Archive *memory_archive_rewind(MemoryArchive *archive)
{
  archive->base.loading = true;
  archive->used = 0;
  return &archive->base;
}
