/* The files of a cache directory, as one process sees them. Knows no MPI.
 *
 *     alula-HASH.cache   an entry: a header, the whole key, then the values
 *     alula-HASH.lock    locked by the job that is computing that entry
 *     alula-HASH.part    an entry being written; its HASH is the writer's own
 *
 * HASH is 16 hexadecimal digits. Files with other names are never touched. */
#pragma once

#include "cache.h"

/* Fill the values and mark the entry as just used. False, with the values zeroed, if it is missing or damaged. */
bool cache_file_read(CacheEntry entry);

/* These return 0 or an errno. Readers see the whole of an entry or none of it. */
int cache_file_write(CacheEntry entry);
int cache_make_directory(const char *directory);

/* The path of the entry's file with this extension. The caller frees it. */
char *cache_file_path(CacheEntry entry, const char *extension);
double cache_file_bytes(CacheEntry entry);

/* Delete the least recently used entries until the rest fit in `bytes`, and whatever dead jobs left behind. */
void cache_trim(const char *directory, double bytes);
