/* Units in the headings of motion tables. */
#pragma once

#include "base/diagnostics.h"

/* What a case says of a table's units. */
typedef struct {
  bool is_angle, is_in_radians;
  bool has_units, has_scale, has_time_scale; /* whether it gives these keys */
} TableUnits;

bool units_mention_radians(const char *text);

/* Warn if the heading of the time, or of the values, names a unit other than the one that `key` reads it in. */
void units_check_heading(const char *heading, bool of_time, TableUnits given, const char *key, Location where,
                         Diagnostics *found);
