/* Reading an HDF5 file that may be damaged or not ours. Each rank reads for itself, so nothing here can leave another
 * waiting. A function returns false, or NULL, if the file does not hold just what it asks for. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

/* Negative if it cannot be opened. Close it with H5Fclose. */
hid_t hdf5_open(const char *path);

/* A numeric attribute of the group or dataset at `path`. */
bool hdf5_get_numbers(hid_t file, const char *path, const char *name, int count, double *values);

/* The most axes that a dataset has: those of space, and a vector's components. */
enum { DATASET_MAX_AXES = 4 };

typedef struct {
  int axes;
  hsize_t extent[DATASET_MAX_AXES];
  size_t rows, columns; /* the first extent, and the product of the rest: a list is one column */
  size_t item_size;
} DatasetShape;

bool hdf5_get_shape(hid_t file, const char *path, DatasetShape *shape);

/* Rows first, ..., first + count − 1 of a dataset that has this many columns. */
bool hdf5_get_rows(hid_t file, const char *path, hid_t type, size_t first, size_t count, size_t columns, void *values);

/* The name of a group's member, in alphabetical order. The caller frees it. */
char *hdf5_get_member(hid_t file, const char *path, int index);
