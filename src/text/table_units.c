/* The units that a table's headings name, held against those in which its columns are read. */
#include "table_units.h"

#include <string.h>

#include "base/memory.h"
#include "text.h"

typedef enum { NO_UNIT, UNIT_TIME, UNIT_LENGTH, UNIT_ANGLE, UNIT_RATE } UnitKind;

typedef struct {
  const char *words; /* in lower case, each between spaces */
  UnitKind kind;
  const char *size; /* in seconds, metres or degrees; NULL for those three */
} HeadingUnit;

static const HeadingUnit units[] = {{" s sec secs second seconds ", UNIT_TIME, NULL},
                                    {" ms msec millisecond milliseconds ", UNIT_TIME, "0.001"},
                                    {" us µs μs usec microsecond microseconds ", UNIT_TIME, "1e-6"},
                                    {" min mins minute minutes ", UNIT_TIME, "60"},
                                    {" (m meter meters metre metres ", UNIT_LENGTH, NULL},
                                    {" cm centimeters centimetres ", UNIT_LENGTH, "0.01"},
                                    {" mm millimeters millimetres ", UNIT_LENGTH, "0.001"},
                                    {" um µm μm micron microns ", UNIT_LENGTH, "1e-6"},
                                    {" (in inch inches ", UNIT_LENGTH, "0.0254"},
                                    {" ft feet ", UNIT_LENGTH, "0.3048"},
                                    {" deg degs degree degrees ° ", UNIT_ANGLE, NULL},
                                    {" rad rads radian radians ", UNIT_ANGLE, "180/pi"},
                                    {" mrad milliradians ", UNIT_ANGLE, "0.18/pi"},
                                    {" rev revs revolutions turns ", UNIT_ANGLE, "360"},
                                    {" rpm rps dps mps velocity speed ", UNIT_RATE, NULL}};

static const HeadingUnit no_unit = {"", NO_UNIT, NULL}, rate_unit = {"", UNIT_RATE, NULL};

static bool is_capital(char c)
{
  return c >= 'A' && c <= 'Z';
}

static bool is_small_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (unsigned char)c >= 0x80;
}

/* The next word, in lower case. Words are runs of letters, and "pitchRad" is two. Returns where it starts, or NULL. */
static const char *next_word(const char **rest, char *word, size_t size)
{
  const char *start = *rest, *end;
  while (*start && !is_capital(*start) && !is_small_letter(*start)) start++;
  for (end = start; is_capital(*end);) end++;
  while (is_small_letter(*end)) end++;
  size_t length = 0;
  for (const char *c = start; c < end && length + 1 < size; c++)
    word[length++] = is_capital(*c) ? (char)(*c - 'A' + 'a') : *c;
  word[length] = '\0';
  *rest = end;
  return *start ? start : NULL;
}

/* "m" and "in" have other meanings, so the table marks them as units only after a bracket or before a slash. */
static const HeadingUnit *unit_named(const char *word, bool is_set_apart)
{
  char *plain = string_format(" %s ", word), *marked = string_format(" (%s ", word);
  const HeadingUnit *unit = &no_unit;
  for (size_t i = 0; i < LENGTH_OF(units); i++)
    if (strstr(units[i].words, plain) || (is_set_apart && strstr(units[i].words, marked))) unit = &units[i];
  free(marked);
  free(plain);
  return unit;
}

/* The first unit of time; or else the first of the other kinds, which is a rate if a unit of time follows it. */
static const HeadingUnit *unit_of(const char *heading, bool of_time)
{
  const HeadingUnit *found = &no_unit;
  char word[16];
  for (const char *rest = heading, *start; (start = next_word(&rest, word, sizeof word));) {
    const HeadingUnit *unit = unit_named(word, (start > heading && strchr("([", start[-1])) || *rest == '/');
    if (found->kind == NO_UNIT && (unit->kind == UNIT_TIME) == of_time)
      found = unit;
    else if (found->kind != NO_UNIT && strcmp(word, "per") != 0)
      return !of_time && unit->kind == UNIT_TIME ? &rate_unit : found;
  }
  return found;
}

static bool is_radians(const HeadingUnit *unit)
{
  return strstr(unit->words, " rad ");
}

bool units_mention_radians(const char *text)
{
  return is_radians(unit_of(text, false));
}

/* These two give what follows "is headed ..., " in a warning, for the caller to free, or NULL if all is well. */
static char *advise_on_time(const char *heading, TableUnits given)
{
  const HeadingUnit *unit = unit_of(heading, true);
  if (!unit->size || given.has_time_scale) return NULL;
  return string_format("but its times are read as they stand; set `time_scale: %s` if the case is in seconds, or "
                       "`time_scale: 1` to keep them",
                       unit->size);
}

static char *advise_on_values(const char *heading, TableUnits given)
{
  const HeadingUnit *unit = unit_of(heading, false);
  if (given.has_scale || unit->kind == NO_UNIT) return NULL;
  if (unit->kind != (given.is_angle ? UNIT_ANGLE : UNIT_LENGTH))
    return string_format("but is read as %s; %s, or set `scale: 1` to keep it",
                         given.is_angle ? "an angle" : "a displacement",
                         unit->kind == UNIT_RATE ? "integrate it over time first" : "choose another `column`");
  if (!given.is_angle)
    return !unit->size ? NULL
                       : string_format("but its lengths are read as they stand; set `scale: %s` if the case is in "
                                       "metres, or `scale: 1` to keep them",
                                       unit->size);
  if (given.is_in_radians)
    return is_radians(unit) ? NULL
                            : string_copy("but is read in radians; remove `units`, or set `scale: 1` to keep it");
  if (is_radians(unit))
    return given.has_units
               ? NULL
               : string_copy("but is read in degrees; set `units: radians`, or `units: degrees` to keep it");
  return unit->size ? string_format("but is read in degrees; set `scale: %s`", unit->size) : NULL;
}

void units_check_heading(const char *heading, bool of_time, TableUnits given, const char *key, Location where,
                         Diagnostics *found)
{
  char *advice = of_time ? advise_on_time(heading, given) : advise_on_values(heading, given);
  if (advice)
    diagnose_warning(found, where, "%s%s%s is headed '%s', %s", of_time ? "the time" : "the column", key ? " of " : "",
                     key ? key : "", text_excerpt(heading).text, advice);
  free(advice);
}
