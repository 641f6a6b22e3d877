#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "parallel/cache_files.h"
#include "support/parallel.h"

enum { COUNT = 1000 };

static char scratch[] = "/tmp/alula-cache-test-XXXXXX";
static char *directory;

typedef struct {
  CacheEntry entry;
  int computed;
  PetscErrorCode result;
  useconds_t delay;
} Job;

static bool is_first_rank(void)
{
  int rank;
  assert_ok(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  return rank == 0;
}

static double value_for(const char *key, size_t index)
{
  return sin((double)index + key[0]);
}

static PetscErrorCode compute(void *context)
{
  Job *job = context;
  job->computed++;
  (void)usleep(job->delay);
  for (size_t i = 0; i < job->entry.count; i++) job->entry.values[i] = value_for(job->entry.key, i);
  return job->result;
}

/* Checks that the values are right to the last bit, and were computed unless the outcome is a hit. */
static CacheOutcome fetch_as(MPI_Comm comm, Job job)
{
  CacheOutcome outcome;
  job.entry.values = ALLOCATE(job.entry.count, double);
  assert_int_equal(cache_fetch(comm, job.entry, compute, &job, &outcome), job.result);
  assert_int_equal(job.computed, outcome != CACHE_HIT);
  for (size_t i = 0; i < job.entry.count; i++) assert_near(job.entry.values[i], value_for(job.entry.key, i), 0);
  free(job.entry.values);
  assert_ok(MPI_Barrier(comm));
  return outcome;
}

static CacheEntry entry_for(const char *key)
{
  return (CacheEntry){directory, key, NULL, COUNT};
}

static CacheOutcome fetch(const char *key)
{
  return fetch_as(PETSC_COMM_WORLD, (Job){.entry = entry_for(key)});
}

static size_t count_files(const char *pattern)
{
  char *path = string_format("%s/%s", directory, pattern);
  glob_t found = {0};
  const size_t count = glob(path, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
  globfree(&found);
  free(path);
  assert_ok(MPI_Barrier(PETSC_COMM_WORLD));
  return count;
}

/* Create the file if need be, and date it. Takes over `path`. */
static void make_older(char *path, int hours)
{
  if (is_first_rank()) {
    const int file = open(path, O_WRONLY | O_CREAT, 0600);
    const struct timespec then = {.tv_sec = time(NULL) - 3600L * hours};
    assert_ok(futimens(file, (struct timespec[]){then, then}));
    assert_ok(close(file));
  }
  free(path);
}

static int remove_file(const char *path, const struct stat *status __attribute__((unused)),
                       int kind __attribute__((unused)), struct FTW *walk __attribute__((unused)))
{
  return remove(path);
}

static int make_scratch(void **state __attribute__((unused)))
{
  memset(scratch + strlen(scratch) - 6, 'X', 6);
  if (is_first_rank()) assert_non_null(mkdtemp(scratch));
  assert_ok(MPI_Bcast(scratch, sizeof scratch, MPI_CHAR, 0, PETSC_COMM_WORLD));
  directory = string_format("%s/not yet/made", scratch);
  return unsetenv("ALULA_CACHE_MEGABYTES");
}

static int remove_scratch(void **state __attribute__((unused)))
{
  assert_ok(MPI_Barrier(PETSC_COMM_WORLD));
  free(directory);
  return is_first_rank() ? nftw(scratch, remove_file, 8, FTW_DEPTH | FTW_PHYS) : 0;
}

TEST(an_entry_is_computed_once_for_each_key_and_size)
{
  assert_int_equal(fetch("a"), CACHE_MISS);
  assert_int_equal(fetch("b"), CACHE_MISS);
  assert_int_equal(fetch_as(PETSC_COMM_WORLD, (Job){.entry = {directory, "a", NULL, COUNT / 2}}), CACHE_MISS);
  assert_int_equal(fetch("a"), CACHE_HIT);
  assert_int_equal(fetch("b"), CACHE_HIT);
  assert_int_equal(count_files("*"), 3);
}

TEST(without_a_usable_directory_values_are_computed)
{
  assert_int_equal(fetch_as(PETSC_COMM_WORLD, (Job){.entry = {NULL, "a", NULL, COUNT}}), CACHE_NONE);
  make_older(string_format("%s/not yet", scratch), 0); /* a file where a directory is needed */
  assert_int_equal(fetch("a"), CACHE_MISS);
  assert_int_equal(fetch("a"), CACHE_MISS);
  bool writable = true;
  assert_ok(cache_prepare(PETSC_COMM_WORLD, directory, &writable));
  assert_false(writable);
}

static void flip_bit(const char *path, off_t offset)
{
  const int file = open(path, O_RDWR);
  unsigned char byte = 0;
  assert_int_equal(pread(file, &byte, 1, offset), 1);
  byte ^= 1U;
  assert_int_equal(pwrite(file, &byte, 1, offset), 1);
  assert_ok(close(file));
}

static void assert_rebuilt(const char *key)
{
  assert_int_equal(fetch(key), CACHE_MISS);
  assert_int_equal(fetch(key), CACHE_HIT);
}

TEST(a_damaged_entry_is_rebuilt)
{
  char *path = cache_file_path(entry_for("a"), "cache"), *other = cache_file_path(entry_for("b"), "cache");
  const off_t size = (off_t)cache_file_bytes(entry_for("a"));
  const off_t flips[] = {0, 8, 16, 24, 32, 40, size / 2, size - 1}; /* each field of the header, the key, the values */
  const off_t sizes[] = {0, 20, size - 1, size + 1};
  assert_rebuilt("a");
  for (size_t i = 0; i < sizeof flips / sizeof *flips; i++) {
    if (is_first_rank()) flip_bit(path, flips[i]);
    assert_rebuilt("a");
  }
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    if (is_first_rank()) assert_ok(truncate(path, sizes[i]));
    assert_rebuilt("a");
  }
  if (is_first_rank()) assert_ok(rename(path, other)); /* as if two keys had one hash */
  assert_rebuilt("b");
  free(other);
  free(path);
}

TEST(a_failed_computation_stores_nothing_and_frees_the_lock)
{
  fetch_as(PETSC_COMM_WORLD, (Job){.entry = entry_for("a"), .result = FAILURE_NUMERICAL});
  assert_int_equal(count_files("*"), 0);
  assert_rebuilt("a");
}

TEST(jobs_that_start_together_compute_once)
{
  int misses = fetch_as(PETSC_COMM_SELF, (Job){.entry = entry_for("a"), .delay = 100000}) == CACHE_MISS;
  assert_ok(MPI_Allreduce(MPI_IN_PLACE, &misses, 1, MPI_INT, MPI_SUM, PETSC_COMM_WORLD));
  assert_int_equal(misses, 1);
  assert_int_equal(count_files("*"), 1);
}

TEST(what_dead_jobs_left_blocks_nobody_and_is_cleared)
{
  fetch("a");
  make_older(cache_file_path(entry_for("b"), "lock"), 0);
  make_older(cache_file_path(entry_for("long dead"), "part"), 48);
  make_older(cache_file_path(entry_for("long dead"), "lock"), 48);
  make_older(cache_file_path(entry_for("still writing"), "part"), 0);
  assert_rebuilt("b");
  assert_int_equal(count_files("*.lock"), 0);
  assert_int_equal(count_files("*.part"), 1);
}

TEST(entries_are_stored_where_no_lock_can_be_had)
{
  fetch("a");
  char *lock = cache_file_path(entry_for("b"), "lock");
  if (is_first_rank()) assert_ok(mkdir(lock, 0700));
  free(lock);
  assert_ok(MPI_Barrier(PETSC_COMM_WORLD));
  fetch_as(PETSC_COMM_SELF, (Job){.entry = entry_for("b")});
  assert_ok(MPI_Barrier(PETSC_COMM_WORLD));
  assert_int_equal(fetch("b"), CACHE_HIT);
}

TEST(the_least_recently_used_go_first_and_other_files_never)
{
  assert_ok(setenv("ALULA_CACHE_MEGABYTES", "0.02", 1)); /* room for two */
  fetch("a");
  fetch("b");
  make_older(cache_file_path(entry_for("a"), "cache"), 2);
  make_older(cache_file_path(entry_for("b"), "cache"), 1);
  make_older(string_format("%s/alula-notes.cache", directory), 99);
  make_older(string_format("%s/thesis.part", directory), 99);
  assert_int_equal(fetch("a"), CACHE_HIT);
  assert_rebuilt("c");
  assert_int_equal(fetch("a"), CACHE_HIT);
  assert_int_equal(count_files("*"), 4);

  fetch_as(PETSC_COMM_WORLD, (Job){.entry = {directory, "larger than the cache", NULL, 3 * (size_t)COUNT}});
  assert_int_equal(fetch("c"), CACHE_HIT);
  assert_int_equal(fetch("b"), CACHE_MISS);
}

#define in_scratch(test) cmocka_unit_test_setup_teardown(test, make_scratch, remove_scratch)

int main(void)
{
  const struct CMUnitTest tests[] = {
      in_scratch(an_entry_is_computed_once_for_each_key_and_size),
      in_scratch(without_a_usable_directory_values_are_computed),
      in_scratch(a_damaged_entry_is_rebuilt),
      in_scratch(a_failed_computation_stores_nothing_and_frees_the_lock),
      in_scratch(jobs_that_start_together_compute_once),
      in_scratch(what_dead_jobs_left_blocks_nobody_and_is_cleared),
      in_scratch(entries_are_stored_where_no_lock_can_be_had),
      in_scratch(the_least_recently_used_go_first_and_other_files_never),
  };
  return run_parallel_tests(tests);
}
