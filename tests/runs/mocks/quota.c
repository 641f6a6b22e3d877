/* A file system that cannot reserve space, and whose quota statvfs does not show, as Lustre on ZFS. Load it with
 * LD_PRELOAD. In an HDF5 draft whose path holds $QUOTA_FILE, $QUOTA_CALL fails with EDQUOT:
 *   write      past the first $QUOTA_BYTES bytes
 *   metadata   at the start of the file, which HDF5 writes only when it flushes
 *   sync       always, as on NFS */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

static bool is_failing(int descriptor, const char *call)
{
  const char *file = getenv("QUOTA_FILE"), *failing = getenv("QUOTA_CALL");
  char link[64], path[PATH_MAX] = "";
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (!file || !failing || strcmp(failing, call) != 0 || readlink(link, path, sizeof path - 1) < 0) return false;
  return strstr(path, ".h5.part-") && strstr(path, file);
}

static int fail(int error)
{
  errno = error;
  return -1;
}

/* Like a real file system, it writes what fits and fails only when nothing does. */
static ssize_t write_within_quota(int descriptor, const void *bytes, size_t size, off_t offset)
{
  const char *quota = getenv("QUOTA_BYTES");
  if (offset == 0 && is_failing(descriptor, "metadata")) return fail(EDQUOT);
  if (quota && is_failing(descriptor, "write")) {
    const long room = strtol(quota, NULL, 10) - offset;
    if (room <= 0) return fail(EDQUOT);
    if (size > (size_t)room) size = (size_t)room;
  }
  return syscall(SYS_pwrite64, descriptor, bytes, size, offset);
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
  return write_within_quota(fd, buf, n, offset);
}

ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset)
{
  return write_within_quota(fd, buf, n, offset);
}

ssize_t writev(int fd, const struct iovec *iovec, int count)
{
  if (count != 1 || !(is_failing(fd, "write") || is_failing(fd, "metadata")))
    return syscall(SYS_writev, fd, iovec, count);
  const ssize_t written = write_within_quota(fd, iovec->iov_base, iovec->iov_len, lseek(fd, 0, SEEK_CUR));
  if (written > 0) lseek(fd, written, SEEK_CUR);
  return written;
}

int fsync(int fd)
{
  return is_failing(fd, "sync") ? fail(EDQUOT) : (int)syscall(SYS_fsync, fd);
}

int fallocate(int fd, int mode, off_t offset, off_t len)
{
  (void)fd, (void)mode, (void)offset, (void)len;
  return fail(EOPNOTSUPP);
}
