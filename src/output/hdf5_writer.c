/* A write that fails inside parallel HDF5 can leave the other ranks waiting, or go unreported. So the first rank claims
 * disk space ahead of every write, and all ranks learn of a full disk before the library meets it. Where space cannot
 * be claimed, mpi_file_guard.h catches the failed write. */
#include "hdf5_writer.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"
#include "durable.h"
#include "mpi_file_guard.h"

/* Bytes: more than the library adds for any one object, and how far ahead of need space is claimed. */
enum { OBJECT_OVERHEAD = 2048, RESERVE_AHEAD = 65536 };

/* MPI counts bytes in an int, and HDF5 1.10 does not split a write that has more. */
enum { LARGEST_WRITE = 1 << 30 };

static int64_t checked(Hdf5Writer *writer, int64_t result)
{
  if (result < 0) writer->failed = true;
  return result;
}

/* A rank that knows no more than that another has failed says EIO. It is below ENOSPC, EDQUOT and EFBIG. */
static void agree_on_refusal(Hdf5Writer *writer, int error)
{
  MPI_Allreduce(&error, &writer->refusal, 1, MPI_INT, MPI_MAX, writer->comm);
}

static bool make_room(Hdf5Writer *writer, size_t bytes)
{
  writer->needed += (off_t)bytes + OBJECT_OVERHEAD;
  if (!writer->refusal && writer->needed > writer->reserved) {
    writer->reserved = writer->needed + RESERVE_AHEAD;
    int error = mpi_file_guard_error();
    if (!error && writer->rank == 0) error = reserve_space(writer->draft, writer->reserved);
    agree_on_refusal(writer, error);
  }
  return !writer->refusal;
}

/* With no time stamps, equal results are equal files. */
static hid_t creation_options(hid_t class)
{
  const hid_t options = H5Pcreate(class);
  H5Pset_obj_track_times(options, false);
  return options;
}

static void open_draft(Hdf5Writer *writer)
{
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = creation_options(H5P_FILE_CREATE);
  H5Pset_fapl_mpio(access, writer->comm, MPI_INFO_NULL);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18); /* the oldest format that checksums its structure */
  writer->file = H5Fcreate(writer->draft, H5F_ACC_TRUNC, creation, access);
  if (writer->file < 0 && strchr(writer->draft, ':')) {
    /* ROMIO takes what comes before a colon as the kind of file system, so it is given one. */
    char *prefixed = string_format("ufs:%s", writer->draft);
    writer->file = H5Fcreate(prefixed, H5F_ACC_TRUNC, creation, access);
    free(prefixed);
  }
  checked(writer, writer->file);
  H5Pclose(creation);
  H5Pclose(access);
  writer->reserved = 0; /* creation emptied the file */
}

static PetscErrorCode agree_on_trouble(const Hdf5Writer *writer)
{
  const int error = writer->refusal ? writer->refusal : writer->failed ? EIO : 0;
  return failure_agree(writer->comm, error ? file_failure(writer->path, "write it", error) : 0);
}

PetscErrorCode hdf5_create(MPI_Comm comm, const char *directory, const char *name, Hdf5Writer *writer)
{
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  *writer = (Hdf5Writer){.comm = comm, .path = path_join(directory, name), .file = H5I_INVALID_HID};
  writer->largest_write = LARGEST_WRITE;
  mpi_file_guard_begin();
  MPI_Comm_rank(comm, &writer->rank);
  /* Open MPI guards a file with a semaphore named after it. Were the name used again, a job that was killed while
   * holding that would block every later job on its node. */
  uint64_t tag = draft_tag();
  MPI_Bcast(&tag, 1, MPI_UINT64_T, 0, comm);
  writer->draft = draft_path(writer->path, tag);
  writer->link_options = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_char_encoding(writer->link_options, H5T_CSET_UTF8);
  if (make_room(writer, 0)) open_draft(writer);
  const PetscErrorCode code = agree_on_trouble(writer);
  return code ? hdf5_finish(writer, code) : 0;
}

PetscErrorCode hdf5_finish(Hdf5Writer *writer, PetscErrorCode code)
{
  if (writer->file >= 0) {
    checked(writer, H5Fflush(writer->file, H5F_SCOPE_GLOBAL)); /* unlike closing, this waits for the disk */
    checked(writer, H5Fclose(writer->file));
  }
  H5Pclose(writer->link_options);
  if (!writer->refusal) agree_on_refusal(writer, mpi_file_guard_error());
  mpi_file_guard_end();
  if (!code) code = agree_on_trouble(writer);
  if (!code) {
    if (writer->rank == 0) writer->refusal = publish_draft(writer->draft, writer->path);
    code = agree_on_trouble(writer);
  }
  if (code && writer->rank == 0) unlink(writer->draft);
  free(writer->draft);
  free(writer->path);
  return code;
}

static void create_group(Hdf5Writer *writer, const char *path)
{
  const hid_t options = creation_options(H5P_GROUP_CREATE);
  checked(writer, H5Gclose(H5Gcreate2(writer->file, path, writer->link_options, options, H5P_DEFAULT)));
  H5Pclose(options);
}

/* HDF5 could make them itself, but would give them time stamps. */
static void create_parents(Hdf5Writer *writer, const char *path)
{
  for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    char *parent = string_format("%.*s", (int)(slash - path), path);
    if (H5Lexists(writer->file, parent, H5P_DEFAULT) <= 0) create_group(writer, parent);
    free(parent);
  }
}

void hdf5_add_group(Hdf5Writer *writer, const char *path)
{
  if (!make_room(writer, strlen(path))) return;
  create_parents(writer, path);
  create_group(writer, path);
}

static void set_attribute(Hdf5Writer *writer, const char *path, const char *name, hid_t type, hsize_t count,
                          const void *values)
{
  if (!make_room(writer, count * H5Tget_size(type))) return;
  const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
  const hid_t object = H5Oopen(writer->file, path, H5P_DEFAULT);
  const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  checked(writer, H5Awrite(attribute, type, values));
  H5Aclose(attribute);
  H5Oclose(object);
  H5Sclose(space);
}

void hdf5_set_integer(Hdf5Writer *writer, const char *path, const char *name, int64_t value)
{
  set_attribute(writer, path, name, H5T_NATIVE_INT64, 1, &value);
}

void hdf5_set_number(Hdf5Writer *writer, const char *path, const char *name, double value)
{
  set_attribute(writer, path, name, H5T_NATIVE_DOUBLE, 1, &value);
}

void hdf5_set_vector(Hdf5Writer *writer, const char *path, const char *name, int dimension, Vector value)
{
  set_attribute(writer, path, name, H5T_NATIVE_DOUBLE, (hsize_t)dimension, (double[]){value.x, value.y, value.z});
}

void hdf5_set_text(Hdf5Writer *writer, const char *path, const char *name, const char *text)
{
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, strlen(text) + 1);
  H5Tset_cset(type, H5T_CSET_UTF8);
  set_attribute(writer, path, name, type, 1, text);
  H5Tclose(type);
}

/* The rows of a dataset that this rank holds. */
typedef struct {
  hsize_t first, count;
  hid_t type;
  const void *values;
} Share;

/* A dataset's extents, of which the first counts its rows. */
typedef struct {
  int axes;
  hsize_t extent[MAX_DIMENSION + 1];
} Extents;

static size_t row_length(Extents shape)
{
  size_t length = 1;
  for (int axis = 1; axis < shape.axes; axis++) length *= shape.extent[axis];
  return length;
}

static void write_share(Hdf5Writer *writer, hid_t dataset, hid_t whole, Extents shape, Share share)
{
  const size_t row_bytes = row_length(shape) * H5Tget_size(share.type);
  const hsize_t most_rows = PetscMax(1, writer->largest_write / row_bytes);
  for (hsize_t done = 0; done < share.count; done += most_rows) {
    const hsize_t start[MAX_DIMENSION + 1] = {share.first + done};
    shape.extent[0] = PetscMin(most_rows, share.count - done);
    const hid_t part = H5Screate_simple(shape.axes, shape.extent, NULL);
    const char *values = (const char *)share.values + done * row_bytes;
    H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, shape.extent, NULL);
    checked(writer, H5Dwrite(dataset, share.type, part, whole, H5P_DEFAULT, values));
    H5Sclose(part);
  }
}

/* Each rank's rows are one run of bytes in the file, so the ranks write them independently. */
static void add_dataset(Hdf5Writer *writer, const char *path, hid_t type, Extents shape, Share share)
{
  if (!make_room(writer, shape.extent[0] * row_length(shape) * H5Tget_size(type))) return;
  create_parents(writer, path);
  const hid_t whole = H5Screate_simple(shape.axes, shape.extent, NULL);
  const hid_t options = creation_options(H5P_DATASET_CREATE);
  H5Pset_fill_time(options, H5D_FILL_TIME_NEVER);
  const hid_t dataset = H5Dcreate2(writer->file, path, type, whole, writer->link_options, options, H5P_DEFAULT);
  write_share(writer, dataset, whole, shape, share);
  checked(writer, H5Dclose(dataset));
  H5Pclose(options);
  H5Sclose(whole);
}

void hdf5_add_array(Hdf5Writer *writer, const char *path, hid_t type, size_t rows, size_t columns, const void *values)
{
  const Extents shape = {columns == 1 ? 1 : 2, {rows, columns}};
  add_dataset(writer, path, type, shape, (Share){0, writer->rank == 0 ? rows : 0, type, values});
}

void hdf5_add_vector_block(Hdf5Writer *writer, const char *path, hid_t type, Block block, int components)
{
  const BlockRows part = block_rows(block);
  Extents shape = {0};
  for (int axis = block.dimension - 1; axis >= 0; axis--) shape.extent[shape.axes++] = (hsize_t)block.size[axis];
  if (components > 1) shape.extent[shape.axes++] = (hsize_t)components;
  if (part.columns == 1 && components == 1) shape.axes = 1;
  add_dataset(writer, path, type, shape, (Share){part.first, part.count, H5T_NATIVE_DOUBLE, block.values});
}

void hdf5_add_block(Hdf5Writer *writer, const char *path, hid_t type, Block block)
{
  hdf5_add_vector_block(writer, path, type, block, 1);
}
