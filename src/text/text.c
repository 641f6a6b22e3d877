#include "text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

enum { FIRST_READ = 1 << 16 };

/* Stops one byte past the limit. A pipe or a device has no size to ask for, so the buffer grows as it fills. */
static char *read_to_limit(FILE *file, size_t limit, size_t *size)
{
  char *bytes = NULL;
  size_t capacity = 0;
  do {
    capacity = capacity ? 2 * capacity : FIRST_READ;
    if (capacity > limit) capacity = limit + 1;
    bytes = reallocate(bytes, capacity, 1);
    *size += fread(bytes + *size, 1, capacity - *size, file);
  } while (*size == capacity && *size <= limit);
  return bytes;
}

char *bytes_read(const char *path, size_t limit, Location where, Diagnostics *found, size_t *size)
{
  FILE *file = fopen(path, "rb");
  *size = 0;
  char *bytes = file ? read_to_limit(file, limit, size) : NULL;
  const bool has_failed = !file || ferror(file);
  if (has_failed)
    diagnose_error(found, where, "cannot read %s: %s; check the path", path, strerror(errno));
  else if (*size > limit)
    diagnose_error(found, where, "%s is larger than the limit of %g MiB; check that it is the right file", path,
                   (double)limit / (1 << 20));
  if (file) (void)fclose(file);
  if (!has_failed && *size <= limit) return bytes;
  free(bytes);
  return NULL;
}

char *text_read(const char *path, size_t limit, Location where, Diagnostics *found)
{
  size_t size = 0;
  char *bytes = bytes_read(path, limit, where, found, &size);
  char *text = bytes ? text_decode(path, bytes, size, found) : NULL;
  free(bytes);
  return text;
}

/* 64-bit FNV-1a. */
uint64_t text_hash(const void *bytes, size_t size)
{
  const unsigned char *byte = bytes;
  uint64_t hash = 0xcbf29ce484222325U;
  for (size_t i = 0; i < size; i++) hash = (hash ^ byte[i]) * 0x100000001b3U;
  return hash;
}

static bool continues_character(char byte)
{
  return ((unsigned char)byte & 0xc0) == 0x80;
}

Excerpt text_excerpt(const char *text)
{
  Excerpt excerpt = {{0}};
  size_t length = strnlen(text, sizeof excerpt.text - sizeof "...");
  while (length > 0 && continues_character(text[length])) length--;
  for (size_t i = 0; i < length; i++)
    excerpt.text[i] = (unsigned char)text[i] < ' ' || text[i] == '\x7f' ? ' ' : text[i];
  if (text[length]) memcpy(excerpt.text + length, "...", sizeof "...");
  return excerpt;
}
