/* The first rank alone deals with the files. Correctness rests on atomic renames and checksums; the lock only saves
 * work, so whenever it cannot be had the entry is computed without it. */
#include "cache.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "cache_files.h"
#include "ranks.h"

enum { DEFAULT_MEGABYTES = 4000, NO_LOCK = -1 };

/* The kernel frees a dead job's lock at once. This bounds the wait for a job that is suspended. */
enum { LOCK_TRIES = 6000, LOCK_PAUSE_NANOSECONDS = 20000000 };

/* Each kind of warning is given once in a process. */
static char *warned_of_directory, *warned_of_size, *warned_of_setting;

__attribute__((format(printf, 2, 3))) static void warn_once(char **warned, const char *format, ...)
{
  if (*warned) return;
  va_list arguments;
  va_start(arguments, format);
  *warned = string_vformat(format, arguments);
  va_end(arguments);
  (void)fprintf(stderr, "%s\n", *warned);
}

int cache_warnings(const char *warnings[CACHE_MOST_WARNINGS])
{
  const char *const kinds[CACHE_MOST_WARNINGS] = {warned_of_directory, warned_of_size, warned_of_setting};
  int count = 0;
  for (int n = 0; n < CACHE_MOST_WARNINGS; n++)
    if (kinds[n]) warnings[count++] = kinds[n];
  return count;
}

static bool succeeded(const char *directory, int error)
{
  if (error)
    warn_once(&warned_of_directory,
              "%s: warning: cannot write to the cache (%s), so each run computes B' afresh; set ALULA_CACHE or "
              "coupling.cache to another directory",
              directory, strerror(error));
  return !error;
}

static double size_limit(void)
{
  const char *text = getenv("ALULA_CACHE_MEGABYTES");
  if (!text || !*text) return 1e6 * DEFAULT_MEGABYTES;
  char *end = NULL;
  const double megabytes = strtod(text, &end);
  if (*end == '\0' && megabytes >= 0) return 1e6 * megabytes;
  warn_once(&warned_of_setting,
            "alula: warning: ALULA_CACHE_MEGABYTES is '%s', so the default of %d holds; give a plain number, 0 or more",
            text, DEFAULT_MEGABYTES);
  return 1e6 * DEFAULT_MEGABYTES;
}

static bool can_store(CacheEntry entry)
{
  if (cache_file_bytes(entry) <= size_limit()) return succeeded(entry.directory, cache_make_directory(entry.directory));
  warn_once(&warned_of_size, "%s: warning: B' takes %.3g MB, more than the cache may hold; raise ALULA_CACHE_MEGABYTES",
            entry.directory, 1e-6 * cache_file_bytes(entry));
  return false;
}

static int lock_entry(CacheEntry entry)
{
  char *path = cache_file_path(entry, "lock");
  const int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  free(path);
  if (lock < 0) return NO_LOCK;
  for (int i = 0; i < LOCK_TRIES && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; i++)
    (void)nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NANOSECONDS}, NULL);
  return lock;
}

/* A job that comes after the unlinking locks a new file, and then finds the entry that was written before it. */
static void unlock_entry(CacheEntry entry, int lock)
{
  if (lock == NO_LOCK) return;
  char *path = cache_file_path(entry, "lock");
  (void)unlink(path);
  (void)close(lock);
  free(path);
}

typedef struct {
  int found;
  bool storing;
  int lock;
} Lookup;

static Lookup look_up(CacheEntry entry)
{
  if (cache_file_read(entry)) return (Lookup){.found = true, .lock = NO_LOCK};
  if (!can_store(entry)) return (Lookup){.lock = NO_LOCK};
  const int lock = lock_entry(entry);
  if (!cache_file_read(entry)) return (Lookup){.storing = true, .lock = lock};
  unlock_entry(entry, lock);
  return (Lookup){.found = true, .lock = NO_LOCK};
}

/* Room is made first, since a full cache may be what fills the disk. */
static void store(CacheEntry entry)
{
  cache_trim(entry.directory, size_limit() - cache_file_bytes(entry));
  if (succeeded(entry.directory, cache_file_write(entry))) cache_trim(entry.directory, size_limit());
}

PetscErrorCode cache_fetch(MPI_Comm comm, CacheEntry entry, PetscErrorCode (*compute)(void *context), void *context,
                           CacheOutcome *outcome)
{
  Lookup lookup = {.lock = NO_LOCK};
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (entry.directory && rank == 0) lookup = look_up(entry);
  PetscCallMPI(MPI_Bcast(&lookup.found, 1, MPI_INT, 0, comm));
  if (lookup.found) {
    *outcome = CACHE_HIT;
    PetscCall(ranks_agree(comm, entry.values, entry.count));
    PetscFunctionReturn(0);
  }

  *outcome = entry.directory ? CACHE_MISS : CACHE_NONE;
  const PetscErrorCode code = compute(context);
  if (lookup.storing && !code) store(entry);
  unlock_entry(entry, lookup.lock);
  PetscCall(code);
  PetscFunctionReturn(0);
}

/* Have every rank count the first one's warning as given. */
static PetscErrorCode share_warning(MPI_Comm comm, char **warned)
{
  int rank, size = *warned ? (int)strlen(*warned) + 1 : 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  if (size == 0) PetscFunctionReturn(0);
  if (rank > 0) *warned = reallocate(*warned, (size_t)size, 1);
  PetscCallMPI(MPI_Bcast(*warned, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(0);
}

PetscErrorCode cache_prepare(MPI_Comm comm, const char *directory, bool *writable)
{
  int rank, usable = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) usable = succeeded(directory, cache_make_directory(directory)) && size_limit() > 0;
  PetscCallMPI(MPI_Bcast(&usable, 1, MPI_INT, 0, comm));
  PetscCall(share_warning(comm, &warned_of_directory));
  PetscCall(share_warning(comm, &warned_of_setting));
  *writable = usable;
  PetscFunctionReturn(0);
}
