/* The lock is the kernel's, on DIRECTORY/.lock. The file alone means nothing, so one left by a dead run
 * does no harm. */
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "files.h"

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
