/* One HDF5 file that all ranks write together, and that appears under its name only when it is whole and on the disk.
 * Every call is collective, with the same arguments on each rank but for a block's rows. Trouble along the way is kept
 * for hdf5_finish to report. Paths start at the root, and their groups are made as needed. */
#pragma once

#include <hdf5.h>
#include <stdint.h>
#include <sys/types.h>

#include "grid/block.h"
#include "grid/grid.h"
#include "parallel/failure.h"

typedef struct {
  MPI_Comm comm;
  int rank;
  char *path, *draft;
  hid_t file, link_options;
  off_t needed, reserved; /* bytes */
  size_t largest_write;   /* bytes; more are written in parts */
  int refusal;            /* the errno value with which space or a write was refused; the same on every rank */
  bool failed;            /* whether the library has failed on this rank */
} Hdf5Writer;

/* Call hdf5_finish unless this fails. */
PetscErrorCode hdf5_create(MPI_Comm comm, const char *directory, const char *name, Hdf5Writer *writer);

/* Close the file. If `code` is 0 and all went well it takes its name; else it is removed and the failure returned. */
PetscErrorCode hdf5_finish(Hdf5Writer *writer, PetscErrorCode code);

void hdf5_add_group(Hdf5Writer *writer, const char *path);

/* Attributes of the group or dataset at `path`. */
void hdf5_set_integer(Hdf5Writer *writer, const char *path, const char *name, int64_t value);
void hdf5_set_number(Hdf5Writer *writer, const char *path, const char *name, double value);
void hdf5_set_vector(Hdf5Writer *writer, const char *path, const char *name, int dimension, Vector value);
void hdf5_set_text(Hdf5Writer *writer, const char *path, const char *name, const char *text);

/* An array that the first rank holds whole, shaped [rows, columns], or [rows] if there is one column. */
void hdf5_add_array(Hdf5Writer *writer, const char *path, hid_t type, size_t rows, size_t columns, const void *values);

/* A field, with x as its last axis. `type` is that of the numbers in the file. A rank's block may be empty. */
void hdf5_add_block(Hdf5Writer *writer, const char *path, hid_t type, Block block);

/* The same with this many numbers at each vertex, which make one more axis if there are several. */
void hdf5_add_vector_block(Hdf5Writer *writer, const char *path, hid_t type, Block block, int components);
