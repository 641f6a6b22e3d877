/* The fields that a flow gives on its vertices. Output takes all that it knows of them from this table. */
#pragma once

#include <stdbool.h>

typedef enum { FIELD_VORTICITY, FIELD_STREAMFUNCTION, FIELD_U, FIELD_V, FIELD_PRESSURE, FIELD_COUNT } FieldKind;

/* As users spell them, in case files and in output. */
#define FIELD_NAMES "vorticity", "streamfunction", "u", "v", "pressure"
extern const char *const field_names[FIELD_COUNT];

/* What a probe records, in the order of its columns. */
enum { PROBED_FIELD_COUNT = 4 };
extern const FieldKind probed_fields[PROBED_FIELD_COUNT];
