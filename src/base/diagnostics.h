/* What is wrong with a user's input, gathered so that all of it can be reported at once. Knows no MPI. */
#pragma once

#include <stdbool.h>

/* Lines count from 1; 0 means the whole file. `file` is borrowed. */
typedef struct {
  const char *file;
  int line;
} Location;

typedef struct {
  bool is_error;
  char *text; /* "FILE:LINE: what is wrong; what to do", with "warning: " after the place if it is one */
} Diagnostic;

/* Start one as {0}. It keeps the first DIAGNOSTICS_KEPT errors and as many warnings, and drops exact repeats. */
typedef struct {
  Diagnostic *items;
  int count;
  int errors, warnings; /* kept or not */
} Diagnostics;

enum { DIAGNOSTICS_KEPT = 50 };

void diagnose_error(Diagnostics *found, Location where, const char *format, ...) __attribute__((format(printf, 3, 4)));
void diagnose_warning(Diagnostics *found, Location where, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Add the warnings of another list. */
void diagnostics_add_warnings(Diagnostics *found, const Diagnostics *other);

/* The errors, or the warnings, one a line with no last newline. The caller frees it. */
char *diagnostics_join(const Diagnostics *found, bool errors);
void diagnostics_clear(Diagnostics *found);
