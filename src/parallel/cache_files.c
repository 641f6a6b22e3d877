#include "cache_files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"

enum { CACHE_FORMAT = 1, HASH_DIGITS = 16, ABANDONED_AFTER_SECONDS = 24 * 3600 };

#define NAME_PREFIX "alula-"

/* In the writer's byte order: to a machine with the other, the format number is wrong. */
typedef struct {
  char magic[8];
  uint64_t format, key_length, count, checksum;
} Header;

/* Each word passes through the finaliser of SplitMix64 (Steele, Lea & Flood 2014). That is a bijection, so a change to
 * any one word changes the hash. */
static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
  for (size_t done = 0; done < size; done += sizeof hash) {
    uint64_t word = 0;
    memcpy(&word, (const char *)bytes + done, size - done < sizeof word ? size - done : sizeof word);
    hash = (hash ^ word) + UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ (hash >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    hash = (hash ^ (hash >> 27)) * UINT64_C(0x94d049bb133111eb);
    hash ^= hash >> 31;
  }
  return hash;
}

static char *path_of_hash(const char *directory, uint64_t hash, const char *extension)
{
  return string_format("%s/" NAME_PREFIX "%016" PRIx64 ".%s", directory, hash, extension);
}

char *cache_file_path(CacheEntry entry, const char *extension)
{
  const uint64_t shape[] = {CACHE_FORMAT, entry.count};
  const uint64_t hash = hash_bytes(hash_bytes(0, shape, sizeof shape), entry.key, strlen(entry.key));
  return path_of_hash(entry.directory, hash, extension);
}

double cache_file_bytes(CacheEntry entry)
{
  return (double)(sizeof(Header) + strlen(entry.key) + entry.count * sizeof *entry.values);
}

static Header header_of(CacheEntry entry)
{
  const uint64_t checksum = hash_bytes(0, entry.values, entry.count * sizeof *entry.values);
  return (Header){"ALULA-C", CACHE_FORMAT, strlen(entry.key), entry.count, checksum};
}

static bool read_entry(FILE *file, CacheEntry entry)
{
  const size_t key_length = strlen(entry.key);
  char *key = ALLOCATE(key_length + 1, char);
  Header stored;
  const bool whole = fread(&stored, sizeof stored, 1, file) == 1 && fread(key, 1, key_length, file) == key_length &&
                     strcmp(key, entry.key) == 0 &&
                     fread(entry.values, sizeof *entry.values, entry.count, file) == entry.count && fgetc(file) == EOF;
  free(key);
  if (!whole) return false;
  const Header expected = header_of(entry);
  return memcmp(&stored, &expected, sizeof stored) == 0;
}

bool cache_file_read(CacheEntry entry)
{
  char *path = cache_file_path(entry, "cache");
  FILE *file = fopen(path, "rbe");
  free(path);
  if (!file) return false;
  const bool intact = read_entry(file, entry);
  if (intact)
    (void)futimens(fileno(file), NULL); /* access times are off on most clusters */
  else
    memset(entry.values, 0, entry.count * sizeof *entry.values);
  (void)fclose(file);
  return intact;
}

/* There is no fsync: an entry that a power cut tears fails its checksum. */
static int write_entry(const char *path, CacheEntry entry)
{
  FILE *file = fopen(path, "wbxe");
  if (!file) return errno;
  const Header header = header_of(entry);
  const bool written = fwrite(&header, sizeof header, 1, file) == 1 && fputs(entry.key, file) >= 0 &&
                       fwrite(entry.values, sizeof *entry.values, entry.count, file) == entry.count;
  const int error = written ? 0 : errno;
  return fclose(file) == 0 || error ? error : errno;
}

/* Differs between all processes on all hosts. */
static uint64_t writer_hash(void)
{
  char host[256] = {0};
  struct timespec now = {0};
  (void)gethostname(host, sizeof host - 1);
  (void)clock_gettime(CLOCK_REALTIME, &now);
  const int64_t moment[] = {getpid(), now.tv_sec, now.tv_nsec};
  return hash_bytes(hash_bytes(0, host, sizeof host), moment, sizeof moment);
}

int cache_file_write(CacheEntry entry)
{
  char *partial = path_of_hash(entry.directory, writer_hash(), "part");
  char *path = cache_file_path(entry, "cache");
  int error = write_entry(partial, entry);
  if (!error && rename(partial, path) != 0) error = errno;
  if (error) (void)unlink(partial);
  free(path);
  free(partial);
  return error;
}

int cache_make_directory(const char *directory)
{
  char *path = string_format("%s/", directory);
  int error = 0;
  for (char *slash = strchr(path + 1, '/'); slash && !error; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (access(path, F_OK) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST) error = errno;
    *slash = '/';
  }
  if (!error && access(path, W_OK | X_OK) != 0) error = errno;
  free(path);
  return error;
}

static bool is_named(const char *name, const char *extension)
{
  if (strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) != 0) return false;
  const char *hash = name + strlen(NAME_PREFIX);
  return strspn(hash, "0123456789abcdef") == HASH_DIGITS && strcmp(hash + HASH_DIGITS, extension) == 0;
}

typedef struct {
  char *name;
  double used, bytes;
} Stored;

static int newest_first(const void *a, const void *b)
{
  const double first = ((const Stored *)a)->used, second = ((const Stored *)b)->used;
  return (first < second) - (first > second);
}

/* List the entries, and on the way delete locks and partial files that no living job can own. */
static size_t survey(DIR *directory, Stored **entries)
{
  size_t count = 0;
  for (const struct dirent *item; (item = readdir(directory));) {
    const char *name = item->d_name;
    const bool is_entry = is_named(name, ".cache");
    struct stat status;
    if (!is_entry && !is_named(name, ".part") && !is_named(name, ".lock")) continue;
    if (fstatat(dirfd(directory), name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode)) continue;
    const double used = (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec;
    if (is_entry) {
      *entries = reallocate(*entries, count + 1, sizeof **entries);
      (*entries)[count++] = (Stored){string_format("%s", name), used, (double)status.st_size};
    } else if ((double)time(NULL) - used > ABANDONED_AFTER_SECONDS) {
      (void)unlinkat(dirfd(directory), name, 0);
    }
  }
  return count;
}

void cache_trim(const char *directory, double bytes)
{
  DIR *listing = opendir(directory);
  if (!listing) return;
  Stored *entries = NULL;
  const size_t count = survey(listing, &entries);
  if (entries) qsort(entries, count, sizeof *entries, newest_first);
  double total = 0;
  for (size_t i = 0; entries && i < count; i++) {
    total += entries[i].bytes;
    if (total > bytes) (void)unlinkat(dirfd(listing), entries[i].name, 0);
    free(entries[i].name);
  }
  free(entries);
  (void)closedir(listing);
}
