/* An archive in this rank's memory. It is loaded in the order in which it was saved, on the same ranks. */
#pragma once

#include "grid/archive.h"

/* Start one as {0}, and free its values. */
typedef struct {
  Archive archive; /* first, so that the callbacks can find the rest */
  double *values;
  size_t used, capacity;
} MemoryArchive;

/* Begin to save over what it holds, or to load that. */
Archive *memory_archive_open(MemoryArchive *memory, bool loading);

/* Have `to` hold what was last saved in `from`. */
void memory_archive_copy(const MemoryArchive *from, MemoryArchive *to);
