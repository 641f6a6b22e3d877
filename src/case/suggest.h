/* What a user probably meant by a name, or by YAML, that is wrong. */
#pragma once

#include <stddef.h>

#include "keys.h"

/* The search for the name nearest to a typed one. Start one as {.typed = text}; `name` stays NULL if none is near. */
typedef struct {
  const char *typed, *name;
  int distance;
} Nearest;

void nearest_consider(Nearest *nearest, const char *name);

/* The name among a mapping's children, `except` aside, that is nearest to `typed`, or NULL. */
const char *nearest_child(const Node *map, const char *typed, const Node *except);

/* "a, b or c". The caller frees these. */
char *list_choices(const char *const *choices);
char *list_keys(const Key *keys, const char *form, int dimension);

/* The dotted key with this last part that is nearest to `section` in the table, or NULL. The caller frees it. */
char *find_proper_place(const Node *section, const char *name, int dimension);

/* The remedy for a key that YAML's own rules made out of something else, or NULL. */
const char *suggest_for_stray_key(const Node *child);

/* The remedy for a line that is not YAML. */
const char *suggest_syntax(const char *text, size_t lines_before);
