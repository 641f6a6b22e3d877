#include "fiber_records.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "geometry/planar/fiber_model.h"
#include "text/text.h"

enum { MAX_RECORDS = 4 * FIBER_MAX_POINTS };

static const char blanks[] = " \t\v\f";

static bool parse_count(char *line, Location where, Diagnostics *found, int *count)
{
  double value = -1;
  if (number_parse(line, &value) && value >= 0 && value <= MAX_RECORDS && value == floor(value)) {
    *count = (int)value;
    return true;
  }
  diagnose_error(found, where, "the file must start with the number of records, at most %d, not \"%s\"", MAX_RECORDS,
                 text_excerpt(line).text);
  return false;
}

static bool parse_record(char *line, RecordLayout layout, Location where, Diagnostics *found, FiberRecord *record)
{
  char *rest = NULL;
  int cells = 0;
  *record = (FiberRecord){.line = where.line};
  for (char *cell = strtok_r(line, blanks, &rest); cell; cell = strtok_r(NULL, blanks, &rest), cells++) {
    const bool is_optional_last = cells >= layout.fewest && cells == layout.most - 1;
    if (cells >= layout.most || (is_optional_last && strcasecmp(cell, "nan") == 0)) continue;
    if (!number_parse(cell, &record->value[record->count++])) {
      diagnose_error(found, where, "\"%s\" is not a number; the columns are %s", text_excerpt(cell).text,
                     layout.columns);
      return false;
    }
  }
  if (cells >= layout.fewest && cells <= layout.most) return true;
  diagnose_error(found, where, "this line has %d columns, and the dialect's are %s; check the dialect", cells,
                 layout.columns);
  return false;
}

/* The next line that holds anything, without its comment; or NULL. */
static char *next_line(char **rest, Location *where)
{
  for (char *line = strsep(rest, "\n"); line; line = strsep(rest, "\n")) {
    where->line++;
    line[strcspn(line, "#%!")] = '\0';
    if (line[strspn(line, blanks)]) return line;
  }
  return NULL;
}

static bool parse_records(char *text, RecordLayout layout, Location where, Diagnostics *found, FiberRecords *records)
{
  int announced = 0, capacity = 0;
  char *line = next_line(&text, &where);
  const Location top = {where.file, line ? where.line : 0};
  if (!line) diagnose_error(found, top, "the file is empty");
  if (!line || !parse_count(line, top, found, &announced)) return false;

  const int most = layout.obeys_count ? announced : MAX_RECORDS;
  while ((line = next_line(&text, &where)) && records->count < most) {
    if (records->count == capacity) {
      capacity = 2 * capacity + 64;
      records->items = reallocate(records->items, (size_t)capacity, sizeof(FiberRecord));
    }
    if (!parse_record(line, layout, where, found, &records->items[records->count++])) return false;
  }
  if (layout.obeys_count && records->count < announced) {
    diagnose_error(found, top, "the file announces %d records but holds %d; it may be cut short", announced,
                   records->count);
    return false;
  }
  if (line)
    diagnose_warning(found, where, "only the first %d records are read, so the rest is left out", most);
  else if (records->count != announced)
    diagnose_warning(found, top, "the file announces %d records but holds %d; those are read, as IB2d reads them",
                     announced, records->count);
  return true;
}

FiberRecords records_parse(const char *path, const char *text, RecordLayout layout, Diagnostics *found)
{
  FiberRecords records = {0};
  char *copy = string_format("%s", text);
  if (!parse_records(copy, layout, (Location){path, 0}, found, &records)) records.count = 0;
  free(copy);
  return records;
}
