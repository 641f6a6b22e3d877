/* For tests of what reads users' input: checks on messages, text built piece by piece, and seeded random numbers. */
#pragma once

#include <string.h>

#include "base/diagnostics.h"
#include "base/memory.h"
#include "support/check.h"

/* Some error, or warning, holds this text. Clears the messages. */
static inline void expect_message(Diagnostics *found, bool error, const char *part)
{
  char *messages = diagnostics_join(found, error);
  if (!strstr(messages, part)) fail_msg("\"%s\" is not in \"%s\"", part, messages);
  free(messages);
  diagnostics_clear(found);
}

static inline void expect_silence(const Diagnostics *found)
{
  if (found->count > 0) fail_msg("unexpected: %s", found->items[0].text);
}

/* printf onto the end of a string, which may start as NULL. */
__attribute__((format(printf, 2, 3))) static inline void append(char **text, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  char *piece = string_vformat(format, arguments);
  va_end(arguments);
  const size_t length = *text ? strlen(*text) : 0, added = strlen(piece) + 1;
  *text = reallocate(*text, length + added, 1);
  memcpy(*text + length, piece, added);
  free(piece);
}

/* Knuth's 64-bit linear congruential generator: the same numbers on every machine. */
static inline double random_between(uint64_t *seed, double low, double high)
{
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

static inline int random_below(uint64_t *seed, int limit)
{
  return (int)random_between(seed, 0, limit);
}
