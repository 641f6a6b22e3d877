/* These are the calls by which HDF5 changes a file when its ranks write independently. MPI's profiling interface lets a
 * program define them itself, and reach the library's own as PMPI_. */
#include "mpi_file_guard.h"

#include <errno.h>
#include <mpi.h>
#include <stdbool.h>

static bool guarding;
static int first_error;

void mpi_file_guard_begin(void)
{
  guarding = true;
  first_error = 0;
}

int mpi_file_guard_error(void)
{
  return first_error;
}

void mpi_file_guard_end(void)
{
  guarding = false;
}

/* Call it straight after the failure. Open MPI gives one class of error for every cause, but leaves errno set. */
static void keep_error(int code)
{
  int error = errno, class = MPI_SUCCESS;
  MPI_Error_class(code, &class);
  if (class == MPI_ERR_QUOTA) error = EDQUOT;
  if (class == MPI_ERR_NO_SPACE) error = ENOSPC;
  if (!first_error) first_error = error == EDQUOT || error == ENOSPC || error == EFBIG ? error : EIO;
}

/* The write that fills a disk is only cut short. Writing the rest then fails, and tells the cause. */
static void write_bytes(MPI_File file, MPI_Offset offset, const char *bytes, int count)
{
  for (int done = 0; done < count && !first_error;) {
    MPI_Status status;
    int written = 0;
    errno = 0;
    const int code = PMPI_File_write_at(file, offset + done, bytes + done, count - done, MPI_BYTE, &status);
    if (code == MPI_SUCCESS) MPI_Get_count(&status, MPI_BYTE, &written);
    if (written <= 0) keep_error(code);
    done += written;
  }
}

/* HDF5 uses another type than bytes only for a write of over 2 GiB, and hdf5_writer.c makes none. */
int MPI_File_write_at(MPI_File fh, MPI_Offset offset, const void *buf, int count, MPI_Datatype datatype,
                      MPI_Status *status)
{
  if (!guarding || datatype != MPI_BYTE) return PMPI_File_write_at(fh, offset, buf, count, datatype, status);
  write_bytes(fh, offset, buf, count);
  return status == MPI_STATUS_IGNORE ? MPI_SUCCESS : MPI_Status_set_elements(status, MPI_BYTE, count);
}

static int guarded(int code)
{
  if (!guarding || code == MPI_SUCCESS) return code;
  keep_error(code);
  return MPI_SUCCESS;
}

int MPI_File_set_size(MPI_File fh, MPI_Offset size)
{
  errno = 0;
  return guarded(PMPI_File_set_size(fh, size));
}

/* A network file system may report a quota only here, or when the file is closed. */
int MPI_File_sync(MPI_File fh)
{
  errno = 0;
  return guarded(PMPI_File_sync(fh));
}

int MPI_File_close(MPI_File *fh)
{
  errno = 0;
  return guarded(PMPI_File_close(fh));
}
