/* What the libFuzzer harnesses share. tests/fuzz/run.sh builds and runs each fuzz_NAME.c, starting from seeds/NAME. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "text/table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *what)
{
  if (holds) return;
  (void)fprintf(stderr, "does not hold: %s\n", what);
  abort();
}

#define REQUIRE(condition) require(condition, #condition)

/* The input as a string, for the caller to free. */
static inline char *fuzz_string(const uint8_t *data, size_t size)
{
  return memcpy(ALLOCATE(size + 1, char), data, size);
}

static inline Table *fuzz_table(const uint8_t *data, size_t size, Diagnostics *found)
{
  char *text = fuzz_string(data, size);
  Table *table = table_parse("input", text, found);
  free(text);
  return table;
}

/* Input is refused if, and only if, there is an error, and every message is one line. Clears the messages. */
static inline void fuzz_check_verdict(bool accepted, Diagnostics *found)
{
  REQUIRE(accepted == (found->errors == 0));
  for (int i = 0; i < found->count; i++) REQUIRE(!strchr(found->items[i].text, '\n'));
  diagnostics_clear(found);
}
