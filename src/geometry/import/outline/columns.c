#include "columns.h"

#include <stdio.h>
#include <string.h>

static bool parse_in_brackets(const char *cell, double *value)
{
  char inner[40];
  const size_t length = *cell == '(' ? strnlen(cell, sizeof inner) : 0;
  if (length < 3 || length == sizeof inner || cell[length - 1] != ')') return false;
  (void)snprintf(inner, sizeof inner, "%.*s", (int)length - 2, cell + 1);
  return number_parse(inner, value);
}

RowNumbers row_numbers(const TableRow *row)
{
  RowNumbers numbers = {0};
  for (int i = 0; i < row->count && !numbers.more_numbers; i++) {
    if (!*row->cells[i]) continue;
    double value = 0;
    const bool in_brackets = numbers.count < 2 && parse_in_brackets(row->cells[i], &value);
    if (!in_brackets && !number_parse(row->cells[i], &value))
      numbers.label = true;
    else if (numbers.label || numbers.count == ROW_MAX_NUMBERS)
      numbers.more_numbers = true;
    else
      numbers.value[numbers.count++] = value;
    numbers.in_brackets |= in_brackets;
  }
  return numbers;
}

Excerpt row_excerpt(const TableRow *row)
{
  char text[2 * sizeof(Excerpt)] = "";
  for (size_t i = 0, used = 0; i < (size_t)row->count && used < sizeof text; i++)
    used += (size_t)snprintf(text + used, sizeof text - used, "%s%.*s", i ? " " : "", (int)sizeof text, row->cells[i]);
  return text_excerpt(text);
}

void row_report_not_point(Location where, const TableRow *row, Diagnostics *found)
{
  diagnose_error(found, where, "the row '%s' is not a point like the others; correct it, or make it a comment with #",
                 row_excerpt(row).text);
}

/* The one column called x, X, x/c or X(mm), say, or −1. */
static int find_axis(const TableRow *header, int width, char axis)
{
  int column = -1, matches = 0, names = 0;
  for (int i = 0; i < header->count; i++) {
    const char *name = header->cells[i];
    if (!*name || *name == '(' || *name == '[') continue; /* a unit that blanks have parted from its name */
    if ((*name == axis || *name == axis - 'a' + 'A') && strchr(" /([", name[1])) {
      column = names;
      matches++;
    }
    names++;
  }
  return matches == 1 && names == width ? column : -1;
}

typedef struct {
  bool varies[ROW_MAX_NUMBERS];
  bool first_counts_rows;
} ColumnSurvey;

static ColumnSurvey survey_columns(const TableRow *first, const TableRow *end, int width)
{
  const RowNumbers top = row_numbers(first);
  ColumnSurvey survey = {.first_counts_rows = top.value[0] == 0 || top.value[0] == 1};
  int index = 0;
  for (const TableRow *row = first; row < end; row++) {
    const RowNumbers numbers = row_numbers(row);
    if (numbers.count != width || numbers.more_numbers) continue;
    for (int i = 0; i < width; i++) survey.varies[i] |= numbers.value[i] != top.value[i];
    survey.first_counts_rows &= numbers.value[0] == top.value[0] + index++;
  }
  return survey;
}

/* By their names; or else the two that are left without a row number and the constant coordinate of a
 * plane in space. */
bool columns_choose(const Table *table, const TableRow *first, const TableRow *end, int width, Diagnostics *found,
                    PointColumns *columns)
{
  const ColumnSurvey survey = width > 2 ? survey_columns(first, end, width) : (ColumnSurvey){{true, true}, false};
  const TableRow *headers[] = {first > table->rows ? first - 1 : &table->remark, &table->remark};
  for (int i = 0; i < 2; i++) {
    *columns = (PointColumns){find_axis(headers[i], width, 'x'), find_axis(headers[i], width, 'y')};
    const int z = find_axis(headers[i], width, 'z');
    if (columns->x >= 0 && columns->y >= 0 && (z < 0 || !survey.varies[z])) return true;
  }

  int varying[ROW_MAX_NUMBERS] = {0}, count = 0;
  for (int i = 0; i < width; i++)
    if (survey.varies[i]) varying[count++] = i;
  const int skipped = count == 3 && survey.first_counts_rows;
  *columns = count >= 2 ? (PointColumns){varying[skipped], varying[skipped + 1]} : (PointColumns){0, 1};
  if (count - skipped <= 2) return true;
  diagnose_error(found, table_locate(table, first),
                 "the rows have %d numbers, and it is not clear which are x and y; give "
                 "only those two, in a plane, with decimal points if commas part them",
                 width);
  return false;
}
