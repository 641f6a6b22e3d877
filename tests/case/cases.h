/* Reading small cases in tests. */
#pragma once

#include "case/case.h"

/* Three lines: the least that a case needs, on 64 × 32 cells. */
#define BASE                                                                                                           \
  "flow: {reynolds: 100}\n"                                                                                            \
  "grid: {x: [-2, 6], y: [-2, 2], spacing: 0.125}\n"                                                                   \
  "time: {end: 2}\n"

/* BASE and the start of a body `a` on line 5, whose keys follow from line 7. */
#define DISC BASE "bodies:\n  a:\n    shape: {type: circle, diameter: 1}\n"
#define PLATE BASE "bodies:\n  a:\n    shape: {type: plate, length: 1}\n"

#define STRINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A case that uses nearly every key. It reads the files that enter_scratch writes. */
extern const char full_case[];

/* `settings` ends with NULL, or is NULL. The text is read as case.yaml in the working directory. */
Case *accept_case(const char *text, const char *const *settings);

/* The errors of a case that must be refused, or the warnings of one that must not. The caller frees them. */
char *errors_of(const char *text, const char *const *settings);
char *warnings_of(const char *text, const char *const *settings);

/* The case must have exactly one error, which holds `expected`. */
void assert_refused(const char *text, const char *const *settings, const char *expected);
void assert_holds(const char *text, const char *part);

/* Whether two cases are the same bit for bit, and write the same YAML and physics. */
void assert_same_case(const Case *a, const Case *b);

void write_file(const char *path, const char *text);

/* A group's setup and teardown: work in a new directory that holds wedge.dat and heave.csv. */
int enter_scratch(void **state);
int leave_scratch(void **state);
