#include "hdf5_reader.h"

#include "base/memory.h"

hid_t hdf5_open(const char *path)
{
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERSION_GE(1, 10, 7))
  H5Pset_file_locking(access, false, true); /* these files never change, and many cluster file systems have no locks */
#endif
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
  H5Pclose(access);
  return file;
}

bool hdf5_get_numbers(hid_t file, const char *path, const char *name, int count, double *values)
{
  const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
  if (attribute < 0) return false;
  const hid_t space = H5Aget_space(attribute);
  const bool read = H5Sget_simple_extent_npoints(space) == count && H5Aread(attribute, H5T_NATIVE_DOUBLE, values) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return read;
}

static bool find_shape(hid_t dataset, DatasetShape *shape)
{
  const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
  *shape = (DatasetShape){.axes = H5Sget_simple_extent_ndims(space), .columns = 1, .item_size = H5Tget_size(type)};
  const bool found =
      shape->axes >= 1 && shape->axes <= DATASET_MAX_AXES && H5Sget_simple_extent_dims(space, shape->extent, NULL) >= 0;
  shape->rows = shape->extent[0];
  for (int axis = 1; found && axis < shape->axes; axis++) shape->columns *= shape->extent[axis];
  H5Tclose(type);
  H5Sclose(space);
  return found;
}

bool hdf5_get_shape(hid_t file, const char *path, DatasetShape *shape)
{
  const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
  if (dataset < 0) return false;
  const bool found = find_shape(dataset, shape);
  H5Dclose(dataset);
  return found;
}

bool hdf5_get_rows(hid_t file, const char *path, hid_t type, size_t first, size_t count, size_t columns, void *values)
{
  const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
  if (dataset < 0) return false;
  DatasetShape shape;
  bool read = find_shape(dataset, &shape) && shape.columns == columns && (count == 0 || first + count <= shape.rows);
  if (read && count > 0) {
    const hsize_t start[DATASET_MAX_AXES] = {first};
    shape.extent[0] = count;
    const hid_t whole = H5Dget_space(dataset), part = H5Screate_simple(shape.axes, shape.extent, NULL);
    H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, shape.extent, NULL);
    read = H5Dread(dataset, type, part, whole, H5P_DEFAULT, values) >= 0;
    H5Sclose(part);
    H5Sclose(whole);
  }
  H5Dclose(dataset);
  return read;
}

char *hdf5_get_member(hid_t file, const char *path, int index)
{
  const ssize_t length = H5Lget_name_by_idx(file, path, H5_INDEX_NAME, H5_ITER_INC, index, NULL, 0, H5P_DEFAULT);
  if (length < 0) return NULL;
  char *name = ALLOCATE(length + 1, char);
  H5Lget_name_by_idx(file, path, H5_INDEX_NAME, H5_ITER_INC, index, name, (size_t)length + 1, H5P_DEFAULT);
  return name;
}
