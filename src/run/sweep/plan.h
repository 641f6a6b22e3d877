/* The runs of a sweep: the product of lists of values, with the last list changing fastest. Values are kept as the
 * text that the user gave. Knows no MPI. */
#pragma once

#include "case/case.h"

enum { SWEEP_MAX_RUNS = 10000, SWEEP_MAX_KEYS = 100, SWEEP_MAX_VALUE_LENGTH = 4000 };

/* Run r has values[r / stride % count]. The keys of one table share a stride, and so change together. */
typedef struct {
  char *name;
  char **values;
  char **origins; /* for each value, "FILE:LINE" or "--vary KEY=VALUE"; NULL in a plan read back from a manifest */
  int count, stride;
} SweepKey;

/* Start one as {.run_count = 1}. */
typedef struct {
  SweepKey *keys;
  int key_count, run_count;
} SweepPlan;

/* Multiply the plan by "KEY=V1,V2,...", which is split at the commas outside brackets and quotes. */
void sweep_plan_add_list(SweepPlan *plan, const char *text, Diagnostics *found);

/* Multiply the plan by a table with a column for each key and a row for each run. Column names may be in any letter
 * case: they take the spelling that they have in `base`, which may be NULL. */
void sweep_plan_add_table(SweepPlan *plan, const char *path, const Case *base, Diagnostics *found);

/* Add an error for each key whose values would be overridden by a later key, and for each that a setting also gives. */
void sweep_plan_check(const SweepPlan *plan, const char *const *settings, int setting_count, Diagnostics *found);
void sweep_plan_destroy(SweepPlan *plan);

const char *sweep_value(const SweepPlan *plan, int run, int key);

/* Where the user gave that value, as a message names it. */
const char *sweep_value_origin(const SweepPlan *plan, int run, int key);

/* "run 3 (KEY=VALUE, KEY=VALUE)", for messages. The caller frees it. */
char *sweep_describe_run(const SweepPlan *plan, int run);
