#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/memory.h"
#include "durable.h"

static const char *remedy_for(int error)
{
  switch (error) {
  case ENOSPC:
    return "free some space, or move to another disk";
  case EDQUOT:
    return "free some space or files under your quota, or move to another disk";
  case EMFILE:
    return "raise the limit on open files (ulimit -n)";
  case EFBIG:
    return "raise the limit on a file's size (ulimit -f)";
  case EACCES:
  case EPERM:
  case EROFS:
    return "change the permissions, or choose another directory";
  case EIO:
    return "check the disk, its free space and your quota";
  default:
    return "check the path";
  }
}

PetscErrorCode file_failure(const char *path, const char *action, int error)
{
  return failure_raise(FAILURE_SYSTEM, "%s: cannot %s: %s; %s", path, action, strerror(error), remedy_for(error));
}

char *path_join(const char *directory, const char *name)
{
  const size_t length = strlen(directory);
  return string_format("%s%s%s", directory, length > 0 && directory[length - 1] == '/' ? "" : "/", name);
}

bool path_exists(const char *path)
{
  return access(path, F_OK) == 0;
}

static int make_one_directory(const char *path)
{
  struct stat status;
  if (mkdir(path, 0777) == 0) return 0;
  const int error = errno;
  if (stat(path, &status) != 0) return error;
  return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
}

PetscErrorCode directory_make(const char *path)
{
  char *parent = string_copy(path);
  int error = 0;
  for (char *slash = strchr(parent, '/'); slash && !error; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (*parent) error = make_one_directory(parent);
    *slash = '/';
  }
  free(parent);
  if (!error) error = make_one_directory(path);
  return error ? file_failure(path, "make the directory", error) : 0;
}

static char *read_stream(FILE *stream)
{
  char *text = NULL;
  size_t size = 0, capacity = 0;
  while (size == capacity) {
    capacity = 2 * capacity + BUFSIZ;
    text = reallocate(text, capacity + 1, 1);
    size += fread(text + size, 1, capacity - size, stream);
  }
  text[size] = '\0';
  if (!ferror(stream)) return text;
  free(text);
  return NULL;
}

char *file_read(const char *directory, const char *name)
{
  char *path = path_join(directory, name);
  FILE *stream = fopen(path, "rb");
  char *text = stream ? read_stream(stream) : NULL;
  const int error = errno;
  if (stream) (void)fclose(stream);
  free(path);
  errno = error;
  return text;
}

PetscErrorCode file_remove(const char *directory, const char *name)
{
  char *path = path_join(directory, name);
  const PetscErrorCode code = unlink(path) == 0 || errno == ENOENT ? 0 : file_failure(path, "remove it", errno);
  free(path);
  return code;
}

int write_fully(int descriptor, const void *bytes, size_t size, off_t offset)
{
  for (size_t done = 0; done < size;) {
    const ssize_t written = pwrite(descriptor, (const char *)bytes + done, size - done, offset + (off_t)done);
    if (written < 0 && errno != EINTR) return errno;
    if (written == 0) return EIO;
    if (written > 0) done += (size_t)written;
  }
  return 0;
}

int sync_descriptor(int descriptor)
{
  return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* For file systems that cannot reserve. posix_fallocate would write zeros there, which may land after another node's
 * data. A quota does not show here, so a write may still fail. */
static int check_free_space(int descriptor, off_t size)
{
  struct statvfs disk;
  struct stat file;
  if (fstatvfs(descriptor, &disk) != 0 || fstat(descriptor, &file) != 0 || disk.f_blocks == 0) return 0;
  return (double)disk.f_bavail * (double)disk.f_frsize < (double)(size - file.st_size) ? ENOSPC : 0;
}

int reserve_space(const char *path, off_t size)
{
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = EINTR;
  while (error == EINTR) error = fallocate(descriptor, 0, 0, size) == 0 ? 0 : errno;
  if (error == EOPNOTSUPP || error == ENOSYS || error == EINVAL) error = check_free_space(descriptor, size);
  close(descriptor);
  return error;
}

int publish_draft(const char *draft, const char *path)
{
  if (rename(draft, path) != 0) return errno;
  char *copy = string_copy(path);
  const int directory = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  free(copy);
  if (directory < 0) return 0;
  const int error = sync_descriptor(directory);
  close(directory);
  return error;
}

static int write_draft(const char *draft, const char *text)
{
  const int descriptor = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = write_fully(descriptor, text, strlen(text), 0);
  if (!error) error = sync_descriptor(descriptor);
  if (close(descriptor) != 0 && !error) error = errno;
  return error;
}

uint64_t draft_tag(void)
{
  uint64_t tag;
  return getentropy(&tag, sizeof tag) == 0 ? tag : (uint64_t)getpid();
}

char *draft_path(const char *path, uint64_t tag)
{
  return string_format("%s" DRAFT_MARK "%016llx", path, (unsigned long long)tag);
}

PetscErrorCode file_replace(const char *directory, const char *name, const char *text)
{
  char *path = path_join(directory, name), *draft = draft_path(path, draft_tag());
  int error = write_draft(draft, text);
  if (!error) error = publish_draft(draft, path);
  if (error) unlink(draft);
  const PetscErrorCode code = error ? file_failure(path, "write it", error) : 0;
  free(draft);
  free(path);
  return code;
}

/* The lock is the kernel's, on DIRECTORY/.lock. The file alone means nothing, so one left by a dead run
 * does no harm. */
struct DirectoryLock {
  char *path;
  int descriptor;
};

static bool is_still_linked(const DirectoryLock *lock)
{
  struct stat held, named;
  if (fstat(lock->descriptor, &held) != 0) return true;
  return stat(lock->path, &named) == 0 && held.st_ino == named.st_ino;
}

/* Returns 0 or an errno value. A file system that has no locks is used without one. */
static int acquire(DirectoryLock *lock)
{
  for (;;) {
    lock->descriptor = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock->descriptor < 0) return errno;
    const bool taken = flock(lock->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    /* The last holder may have unlinked the file between our opening and our locking it. */
    if (!taken && is_still_linked(lock)) return 0;
    close(lock->descriptor);
    if (taken) return EWOULDBLOCK;
  }
}

PetscErrorCode directory_lock(const char *directory, DirectoryLock **lock)
{
  DirectoryLock wanted = {.path = path_join(directory, ".lock")};
  const int error = acquire(&wanted);
  *lock = error ? NULL : ALLOCATE(1, DirectoryLock);
  if (*lock) {
    **lock = wanted;
    return 0;
  }
  free(wanted.path);
  if (error != EWOULDBLOCK) return file_failure(directory, "write in the directory", error);
  return failure_raise(FAILURE_SYSTEM,
                       "%s: is locked by another run that is writing to it; wait for that to end, or choose another "
                       "directory with -o",
                       directory);
}

void directory_unlock(DirectoryLock **lock)
{
  if (!*lock) return;
  unlink((*lock)->path);
  close((*lock)->descriptor);
  free((*lock)->path);
  free(*lock);
  *lock = NULL;
}
