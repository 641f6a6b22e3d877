#include "fields.h"

const char *const field_names[FIELD_COUNT] = {FIELD_NAMES, "vorticity_x", "vorticity_y"};

const FieldKind probed_fields[PROBED_FIELD_COUNT] = {FIELD_U, FIELD_V, FIELD_VORTICITY, FIELD_PRESSURE};
