/* An archive in memory. Every rank keeps all of it, so that it can be loaded on any ranks. */
#pragma once

#include "grid/archive.h"

typedef struct {
  Archive base;
  double *values;
  size_t used;
} MemoryArchive;

/* To be saved from PETSC_COMM_WORLD. Release `values` with free(). */
MemoryArchive memory_archive_create(void);

/* Load it from the start. */
Archive *memory_archive_rewind(MemoryArchive *archive);
