/* Saving and restoring state with one piece of code: each part of a run names its arrays to an archive, which either
 * writes them or fills them. Both calls are collective. */
#pragma once

#include <petscsys.h>

#include <stdbool.h>

#include "block.h"

/* The version of what is saved. Format 2 added the automatic step's state and the run's health, and changed the
 * element of solids. */
enum { ARCHIVE_FORMAT = 2 };

typedef struct Archive Archive;

struct Archive {
  bool loading;
  int format; /* ARCHIVE_FORMAT, unless it is loading an earlier one */
  /* Numbers that every rank holds alike. The count may be 0. */
  PetscErrorCode (*numbers)(Archive *archive, const char *name, double *values, size_t count);
  /* A distributed field. It may be loaded on another number of ranks. */
  PetscErrorCode (*block)(Archive *archive, const char *name, Block block);
};
