/* Numbers of which every rank holds a copy, and keeping those copies equal.
 *
 * Two ranks need not round alike. A floating-point MPI_Allreduce may give each other bits, and nodes of two kinds run
 * other vector code, BLAS kernels and libm. So a number from any of those must not steer a collective call, or pass
 * into a state that is kept from step to step, until the ranks have agreed on it: all take the first rank's. Counting,
 * comparing and plain arithmetic on agreed numbers give the same result everywhere.
 *
 * Every function is collective, takes any count, and costs nothing on one rank. */
#pragma once

#include <petscsys.h>
#include <stdbool.h>
#include <stdint.h>

/* Give every rank the first rank's values. */
PetscErrorCode ranks_agree(MPI_Comm comm, double *values, size_t count);

/* The same for several variables and arrays of any type, in one message:
 *
 *     PetscCall(RANKS_AGREE(comm, COPY_OF(dt), COPY_OF(retries), COPY_OF_ARRAY(forces, count))); */
typedef struct {
  void *address;
  size_t bytes;
} Copy;

#define COPY_OF(variable)                                                                                              \
  {                                                                                                                    \
    &(variable), sizeof(variable)                                                                                      \
  }
#define COPY_OF_ARRAY(array, count)                                                                                    \
  {                                                                                                                    \
    (array), (size_t)(count) * sizeof *(array)                                                                         \
  }
#define RANKS_AGREE(comm, ...)                                                                                         \
  ranks_agree_on_copies(comm, (const Copy[]){__VA_ARGS__}, sizeof((const Copy[]){__VA_ARGS__}) / sizeof(Copy))

PetscErrorCode ranks_agree_on_copies(MPI_Comm comm, const Copy *copies, size_t count);

/* Leave `holds` true only if it is so on every rank. */
PetscErrorCode ranks_all(MPI_Comm comm, bool *holds);

/* Find the first of `count` marks, such as hashes, that is not the same on every rank; `count` if all are. */
enum { RANKS_MOST_MARKS = 4 };
PetscErrorCode ranks_compare(MPI_Comm comm, const uint64_t *marks, int count, int *differing);

/* Add up the ranks' values, in place. The sums are not agreed on. */
PetscErrorCode ranks_sum(MPI_Comm comm, double *values, size_t count);
