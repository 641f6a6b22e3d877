#include "fields.h"

const char *const field_names[FIELD_COUNT] = {FIELD_NAMES};

const FieldKind probed_fields[PROBED_FIELD_COUNT] = {FIELD_U, FIELD_V, FIELD_VORTICITY, FIELD_PRESSURE};
