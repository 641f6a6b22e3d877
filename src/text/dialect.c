/* Working out how a table is written: what parts its cells, and what marks its decimals. */
#include <string.h>

#include "base/memory.h"
#include "cells.h"
#include "number.h"
#include "text.h"

enum { SAMPLE_BYTES = 1 << 17 };

/* In order of preference. Blanks come last because they would also split the names of columns. */
static const char SEPARATORS[] = {';', '\t', ',', ' '};
enum { SEPARATOR_COUNT = sizeof SEPARATORS, BLANKS = SEPARATOR_COUNT - 1 };

/* What one separator makes of a sample. */
typedef struct {
  int rows, split_rows, numeric_rows;
  bool splits_last_row;
} Trial;

bool cell_is_number(const char *cell)
{
  return number_is_spelt(cell, '.') || number_is_spelt(cell, ',');
}

static bool is_numeric(const TableRow *row)
{
  for (int i = 0; i < row->count; i++)
    if (*row->cells[i] && !cell_is_number(row->cells[i])) return false;
  return true;
}

static Trial try_separator(const char *text, char separator)
{
  const size_t length = strnlen(text, SAMPLE_BYTES);
  Table *sample = ALLOCATE(1, Table);
  sample->text = memcpy(ALLOCATE(length + 1, char), text, length);
  sample->separator = separator;
  Trial trial = {0};
  if (table_split(sample)) trial.rows = sample->count;
  for (int i = 0; i < trial.rows; i++) {
    trial.splits_last_row = sample->rows[i].count > 1;
    trial.split_rows += trial.splits_last_row;
    trial.numeric_rows += trial.splits_last_row && is_numeric(&sample->rows[i]);
  }
  table_destroy(sample);
  return trial;
}

/* Rows of numbers decide where there are some, since titles and notes may hold any punctuation. */
char table_choose_separator(const char *text)
{
  Trial trials[SEPARATOR_COUNT];
  int by_numbers = 0, by_rows = 0;
  for (int i = 0; i < SEPARATOR_COUNT; i++) {
    trials[i] = try_separator(text, SEPARATORS[i]);
    if (trials[i].numeric_rows > trials[by_numbers].numeric_rows) by_numbers = i;
    if (i != BLANKS && trials[i].split_rows > trials[by_rows].split_rows) by_rows = i;
  }
  if (trials[by_numbers].numeric_rows > 1) return SEPARATORS[by_numbers];
  if (trials[by_rows].split_rows > 1) return SEPARATORS[by_rows];
  if (trials[by_numbers].numeric_rows > 0) return SEPARATORS[by_numbers];
  if (trials[by_rows].splits_last_row) return SEPARATORS[by_rows];
  const Trial blanks = trials[BLANKS];
  return blanks.splits_last_row && 2 * blanks.split_rows > blanks.rows ? ' ' : '\t';
}

/* What the numbers with one mark, point or comma, say about it. */
typedef struct {
  bool is_decimal;      /* some number can be read in no other way */
  const char *doubtful; /* the first, such as 1,250, in which it might group thousands */
  int line;
} Mark;

static bool may_group_thousands(const char *cell, char sign)
{
  const char *place = strchr(cell, sign), *digits = cell + strcspn(cell, "0123456789");
  return place && digits < place && place - digits <= 3 && *digits != '0' && strspn(place + 1, "0123456789") == 3 &&
         !place[4];
}

static void weigh_mark(const char *cell, char sign, int line, Mark *mark)
{
  if (!strchr(cell, sign) || !number_is_spelt(cell, sign)) return;
  if (!may_group_thousands(cell, sign))
    mark->is_decimal = true;
  else if (!mark->doubtful)
    *mark = (Mark){mark->is_decimal, cell, line};
}

/* The rows from `first` up to `end`. */
typedef struct {
  const TableRow *first, *end;
} Rows;

static bool starts_with_two_numbers(const TableRow *row)
{
  return row->count > 1 && cell_is_number(row->cells[0]) && cell_is_number(row->cells[1]);
}

static bool is_like_the_row_above(const TableRow *row)
{
  return !row->after_gap && row->count == row[-1].count;
}

/* The rows of numbers, and any like them at either end. Titles and notes lie outside. A table of text is all body. */
static Rows find_body(const Table *table)
{
  const Rows all = {table->rows, table->rows + table->count};
  Rows body = all;
  while (body.first < body.end && !starts_with_two_numbers(body.first)) body.first++;
  if (body.first == body.end) return all;
  while (!starts_with_two_numbers(body.end - 1)) body.end--;
  while (body.first > all.first && is_like_the_row_above(body.first)) body.first--;
  while (body.end < all.end && is_like_the_row_above(body.end)) body.end++;
  return body;
}

static bool check_marks(const Table *table, Rows body, Diagnostics *found, bool *commas_are_decimal)
{
  Mark point = {0}, comma = {0};
  for (const TableRow *row = body.first; row < body.end; row++) {
    const bool is_prose = table->separator == ' ' && !cell_is_number(row->cells[0]);
    for (int i = 0; i < row->count && !is_prose; i++) {
      weigh_mark(row->cells[i], '.', row->line, &point);
      weigh_mark(row->cells[i], ',', row->line, &comma);
    }
  }
  const bool commas_expected = table->separator == ';' && !point.is_decimal && !point.doubtful;
  *commas_are_decimal = comma.is_decimal || commas_expected;
  const Mark *unsure = NULL;
  if (point.doubtful && !point.is_decimal && comma.is_decimal) unsure = &point;
  if (comma.doubtful && !comma.is_decimal && !commas_expected) unsure = &comma;
  if (unsure)
    diagnose_error(found, (Location){table->path, unsure->line},
                   "'%s' could be a decimal or a number in thousands; write numbers with a decimal point and no "
                   "thousands separator",
                   unsure->doubtful);
  return !unsure;
}

/* A 90,000 that is still in doubt, as in a note, stays text, so that no reader can take it for 90. */
bool table_respell_numbers(Table *table, Diagnostics *found)
{
  bool commas_are_decimal = false;
  if (!check_marks(table, find_body(table), found, &commas_are_decimal)) return false;
  for (const TableRow *row = table->rows; row < table->rows + table->count; row++)
    for (int i = 0; i < row->count; i++)
      if (cell_is_number(row->cells[i]) && (commas_are_decimal || !may_group_thousands(row->cells[i], ',')))
        number_respell(row->cells[i]);
  return true;
}
