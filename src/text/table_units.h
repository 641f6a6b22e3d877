/* Units in the headings of motion tables. */
#pragma once

#include "waveform.h"

bool units_mention_radians(const char *text);

/* Warn if the heading of the time, or of the values, names a unit other than the one that `key` reads it in. */
void units_check_heading(const char *heading, bool of_time, TableUnits given, const char *key, Location where,
                         Diagnostics *found);
