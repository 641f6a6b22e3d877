#include "memory_archive.h"

#include "base/memory.h"

static PetscErrorCode copy_numbers(Archive *archive, const char *name PETSC_UNUSED, double *values, size_t count)
{
  MemoryArchive *memory = (MemoryArchive *)archive;
  if (count == 0) return 0;
  if (memory->used + count > memory->capacity) {
    memory->capacity = memory->used + count;
    memory->values = reallocate(memory->values, memory->capacity, sizeof(double));
  }
  double *kept = memory->values + memory->used;
  memcpy(archive->loading ? values : kept, archive->loading ? kept : values, count * sizeof(double));
  memory->used += count;
  return 0;
}

static PetscErrorCode copy_block(Archive *archive, const char *name, Block block)
{
  return copy_numbers(archive, name, block.values, block_length(block));
}

Archive *memory_archive_open(MemoryArchive *memory, bool loading)
{
  memory->archive =
      (Archive){.loading = loading, .format = ARCHIVE_FORMAT, .numbers = copy_numbers, .block = copy_block};
  memory->used = 0;
  return &memory->archive;
}

void memory_archive_copy(const MemoryArchive *from, MemoryArchive *to)
{
  (void)copy_numbers(memory_archive_open(to, false), NULL, from->values, from->used);
}
