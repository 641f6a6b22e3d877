/* A directory of arrays that are costly to compute, shared by any number of jobs. */
#pragma once

#include <petscsys.h>
#include <stdbool.h>

/* `key` is text that states everything that the array depends on. */
typedef struct {
  const char *directory; /* NULL for no cache */
  const char *key;
  double *values;
  size_t count;
} CacheEntry;

typedef enum { CACHE_NONE, CACHE_MISS, CACHE_HIT } CacheOutcome;

/* Fill the entry's values on every rank, from the cache if it holds them intact, else by calling `compute`, which is
 * collective, and storing the result. Jobs that want the same missing entry at once compute it once. Trouble with the
 * cache is only a warning. Collective. */
PetscErrorCode cache_fetch(MPI_Comm comm, CacheEntry entry, PetscErrorCode (*compute)(void *context), void *context,
                           CacheOutcome *outcome);

/* Create the directory, and give now, once for all of `comm`, the warnings that each part of it would give on its first
 * miss. Optional. Collective. */
PetscErrorCode cache_prepare(MPI_Comm comm, const char *directory, bool *writable);

/* The warnings that this process has given, and their count. */
enum { CACHE_MOST_WARNINGS = 3 };
int cache_warnings(const char *warnings[CACHE_MOST_WARNINGS]);
