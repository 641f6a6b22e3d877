#include <dlfcn.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/files.h"
#include "output/hdf5_reader.h"
#include "output/hdf5_writer.h"
#include "support/parallel.h"

enum { ROWS_PER_RANK = 11, COLUMNS = 5, LARGEST_WRITE = 4 * COLUMNS * sizeof(double) + 1 };

static size_t largest_seen;

/* Stands between the writer and the library, to see how much each write holds. */
herr_t H5Dwrite(hid_t dset_id, hid_t mem_type_id, hid_t mem_space_id, hid_t file_space_id, hid_t dxpl_id,
                const void *buf)
{
  __typeof__(H5Dwrite) *next = (__typeof__(H5Dwrite) *)dlsym(RTLD_NEXT, "H5Dwrite");
  const size_t bytes = (size_t)H5Sget_select_npoints(file_space_id) * H5Tget_size(mem_type_id);
  if (bytes > largest_seen) largest_seen = bytes;
  return next(dset_id, mem_type_id, mem_space_id, file_space_id, dxpl_id, buf);
}

static void assert_counts_up(hid_t file, const char *name, size_t rows, size_t columns)
{
  double *values = ALLOCATE(rows * columns, double);
  assert_true(hdf5_get_rows(file, name, H5T_NATIVE_DOUBLE, 0, rows, columns, values));
  for (size_t k = 0; k < rows * columns; k++) assert_true(values[k] == (double)k);
  free(values);
}

TEST(more_than_one_write_can_hold_is_written_in_parts)
{
  int rank, size;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  char directory[] = "writer-XXXXXX";
  if (rank == 0) assert_non_null(mkdtemp(directory));
  MPI_Bcast(directory, sizeof directory, MPI_CHAR, 0, PETSC_COMM_WORLD);
  double values[ROWS_PER_RANK * COLUMNS];
  for (int k = 0; k < ROWS_PER_RANK * COLUMNS; k++) values[k] = rank * ROWS_PER_RANK * COLUMNS + k;
  const Block block = {2, {COLUMNS, size * ROWS_PER_RANK}, {0, rank * ROWS_PER_RANK}, {COLUMNS, ROWS_PER_RANK}, values};

  Hdf5Writer writer;
  assert_ok(hdf5_create(PETSC_COMM_WORLD, directory, "parts.h5", &writer));
  assert_true(writer.largest_write <= INT_MAX);
  writer.largest_write = LARGEST_WRITE;
  hdf5_add_block(&writer, "double", H5T_NATIVE_DOUBLE, block);
  hdf5_add_block(&writer, "single", H5T_NATIVE_FLOAT, block);
  hdf5_add_array(&writer, "list", H5T_NATIVE_DOUBLE, LENGTH_OF(values), 1, values);
  assert_ok(hdf5_finish(&writer, 0));
  assert_true(largest_seen > 0 && largest_seen <= LARGEST_WRITE);
  if (rank > 0) return;

  char *path = path_join(directory, "parts.h5");
  const hid_t file = hdf5_open(path);
  assert_counts_up(file, "double", (size_t)block.size[1], COLUMNS);
  assert_counts_up(file, "single", (size_t)block.size[1], COLUMNS);
  assert_counts_up(file, "list", LENGTH_OF(values), 1);
  H5Fclose(file);
  assert_ok(unlink(path) || rmdir(directory));
  free(path);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(more_than_one_write_can_hold_is_written_in_parts)};
  return run_parallel_tests(tests);
}
