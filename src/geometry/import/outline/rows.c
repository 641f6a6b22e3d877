/* Telling an outline file's points from its titles, counts and notes. */
#include <string.h>

#include "base/memory.h"
#include "columns.h"
#include "rows.h"
#include "text/text.h"

/* The rows from `first` up to `end` hold the points, `width` numbers each. */
typedef struct {
  const Table *table;
  const TableRow *first, *end;
  int width;
  PointColumns columns;
} PointRows;

static bool is_point(RowNumbers numbers, int width)
{
  return numbers.count == width && !numbers.more_numbers;
}

/* An airfoiltools export goes on to give these, which are no part of the outline. */
static const TableRow *end_of_surface(const Table *table)
{
  bool in_points = false;
  for (const TableRow *row = table->rows; row < table->rows + table->count; row++) {
    if (!in_points)
      in_points = row_numbers(row).count >= 2;
    else if (row->count == 1 && (table_find_cell(row, "Camber line") == 0 || table_find_cell(row, "Chord line") == 0))
      return row;
  }
  return table->rows + table->count;
}

/* The block has the commonest width. It may start or end with a labelled row only if most rows have labels. */
static PointRows find_block(const Table *table)
{
  PointRows block = {table, table->rows, end_of_surface(table), 2, {0, 1}};
  int bare[ROW_MAX_NUMBERS + 1] = {0}, all[ROW_MAX_NUMBERS + 1] = {0};
  for (const TableRow *row = block.first; row < block.end; row++) {
    const RowNumbers numbers = row_numbers(row);
    all[numbers.count] += !numbers.more_numbers;
    bare[numbers.count] += !numbers.more_numbers && !numbers.label;
  }
  for (int width = 3; width <= ROW_MAX_NUMBERS; width++)
    if (all[width] > all[block.width]) block.width = width;

  const bool labels_are_usual = 2 * bare[block.width] < all[block.width];
  const TableRow *first = NULL, *last = NULL;
  for (const TableRow *row = block.first; row < block.end; row++) {
    const RowNumbers numbers = row_numbers(row);
    if (!is_point(numbers, block.width) || (numbers.label && !labels_are_usual)) continue;
    if (!first) first = row;
    last = row;
  }
  block.end = last ? last + 1 : block.first;
  if (first) block.first = first;
  return block;
}

static Vec2 point_in(const PointRows *block, RowNumbers numbers)
{
  return (Vec2){numbers.value[block->columns.x], numbers.value[block->columns.y]};
}

static double longest_step(const PointRows *block)
{
  double longest = 0;
  Vec2 previous = point_in(block, row_numbers(block->first));
  for (const TableRow *row = block->first; row < block->end; row++) {
    const RowNumbers numbers = row_numbers(row);
    if (!is_point(numbers, block->width)) continue;
    longest = fmax(longest, vec2_distance(previous, point_in(block, numbers)));
    previous = point_in(block, numbers);
  }
  return longest;
}

static bool continues_outline(const PointRows *block, const TableRow *row, const TableRow *neighbour, double *step)
{
  const RowNumbers numbers = row_numbers(row);
  if (!is_point(numbers, block->width)) return false;
  if (isnan(*step)) *step = longest_step(block);
  return vec2_distance(point_in(block, numbers), point_in(block, row_numbers(neighbour))) <= 2 * *step;
}

/* Next to the points, "1 0 trailing edge" is one more of them, and "63 412 section" is a title. */
static void take_labelled_ends(PointRows *block)
{
  const TableRow *top = block->table->rows, *bottom = top + block->table->count;
  double step = NAN;
  while (block->first > top && !block->first->after_gap &&
         continues_outline(block, block->first - 1, block->first, &step))
    block->first--;
  while (block->end < bottom && !block->end->after_gap && continues_outline(block, block->end, block->end - 1, &step))
    block->end++;
}

/* Old tables print dots where they have no value. */
static bool is_placeholder(const TableRow *row)
{
  return row->count == 2 && row_numbers(row).count == 1 && strlen(row->cells[1]) > 1 &&
         !row->cells[1][strspn(row->cells[1], ".-")];
}

static void skip_placeholder(const Table *table, const TableRow *row, Diagnostics *found)
{
  diagnose_warning(found, table_locate(table, row),
                   "'%s' is no value, so this row is skipped; remove it, or fill it in",
                   text_excerpt(row->cells[1]).text);
}

/* Digits with hardly a letter, as in "1.0 O.01" or "0.99 #N/A", unlike titles such as "20-32C" and "2412 modified". */
static bool looks_like_point(const TableRow *row)
{
  int letters = 0, digits = 0;
  for (int i = 0; i < row->count; i++) {
    const char *cell = row->cells[i];
    for (const char *c = cell; *c; c++) {
      letters += *cell != '#' && ((*c >= 'a' && *c <= 'z') || (*c >= 'A' && *c <= 'Z'));
      digits += *c >= '0' && *c <= '9';
    }
  }
  const bool starts_as_one = strchr("0123456789+-.#", *row->cells[0]) || table_find_cell(row, "nan") == 0;
  return digits > 0 && letters <= 3 && starts_as_one && (row->count > 1 || strpbrk(row->cells[0], ".,;"));
}

/* Whether a row has a point's cells, and one coordinate that carries on from the neighbouring point's. In the file's
 * first row a whole number proves nothing: it is more likely the end of a title. */
static bool has_half_a_point(const PointRows *block, const TableRow *row, const TableRow *neighbour)
{
  if (row->count > neighbour->count + 1) return false;
  const int columns[] = {block->columns.x, block->columns.y};
  for (int i = 0; i < 2; i++) {
    const bool was_split = row->count > neighbour->count && i > 0; /* by a blank in the bad cell */
    const char *cell = table_cell(row, columns[i] + was_split);
    double value = 0;
    if (!number_parse(cell, &value) || (row == block->table->rows && !strchr(cell, '.'))) continue;
    if (fabs(value - row_numbers(neighbour).value[columns[i]]) <= longest_step(block) / 2) return true;
  }
  return false;
}

/* A damaged first point must not pass for a title in silence. A count belongs there, as do an MSES
 * file's four bounds. */
static void check_row_above(const PointRows *block, Diagnostics *found)
{
  if (block->first == block->table->rows || block->first->after_gap) return;
  const TableRow *row = block->first - 1;
  const RowNumbers numbers = row_numbers(row);
  if (numbers.count == 4 || (row->count == 1 && numbers.count == 1 && numbers.value[0] > 2)) return;
  if (is_placeholder(row))
    skip_placeholder(block->table, row, found);
  else if (looks_like_point(row) || has_half_a_point(block, row, block->first))
    diagnose_warning(found, table_locate(block->table, row),
                     "the row '%s' is not a point, so it is skipped; correct it if it should be one",
                     row_excerpt(row).text);
}

/* A damaged last point must not be mistaken for a note. */
static bool check_row_below(const PointRows *block, Diagnostics *found)
{
  const TableRow *row = block->end;
  if (row == block->table->rows + block->table->count || row->after_gap) return true;
  if (is_placeholder(row)) {
    skip_placeholder(block->table, row, found);
    return true;
  }
  const bool is_note = row->count > block->width + 1 && row_numbers(row).label;
  if (is_note || !(looks_like_point(row) || has_half_a_point(block, row, row - 1))) return true;
  row_report_not_point(table_locate(block->table, row), row, found);
  return false;
}

/* Old tables put estimates in brackets, and spreadsheets put negative numbers there. Minus signs rule
 * out the second. */
static bool check_brackets(const PointRows *block, Diagnostics *found)
{
  const TableRow *bracketed = NULL;
  bool has_minus = false;
  for (const TableRow *row = block->first; row < block->end; row++) {
    if (!bracketed && row_numbers(row).in_brackets) bracketed = row;
    for (int i = 0; i < row->count; i++) has_minus |= *row->cells[i] == '-';
  }
  if (bracketed && has_minus)
    diagnose_warning(found, table_locate(block->table, bracketed),
                     "numbers in brackets are read as if they had none, not as negative; remove the brackets");
  else if (bracketed)
    diagnose_error(found, table_locate(block->table, bracketed),
                   "a number in brackets may or may not be negative; remove the brackets, and write any minus signs");
  return !bracketed || has_minus;
}

static void read_points(const PointRows *block, ImportedPolyline *polyline, FileLayout *layout)
{
  const TableRow *text = NULL;
  bool after_gap = false;
  for (const TableRow *row = block->first; row < block->end; row++) {
    const RowNumbers numbers = row_numbers(row);
    after_gap |= row->after_gap;
    if (!is_point(numbers, block->width)) {
      if (is_placeholder(row))
        skip_placeholder(block->table, row, polyline->found);
      else if (!text || (numbers.count > 0 && row_numbers(text).count == 0 && looks_like_point(row)))
        text = row;
      continue;
    }
    if (polyline->count > 0 && (text || after_gap))
      layout->interruptions[layout->count++] = (Interruption){polyline->count, text};
    imported_append(polyline, point_in(block, numbers), false, row->line);
    text = NULL;
    after_gap = false;
  }
}

bool imported_read_rows(const Table *table, ImportedPolyline *polyline, FileLayout *layout)
{
  PointRows block = find_block(table);
  if (block.first == block.end) {
    const TableRow *middle = &table->rows[table->count / 2];
    diagnose_error(polyline->found, table_locate(table, middle),
                   "the file holds no points, only rows such as '%s'; give x and y "
                   "on each row, as plain numbers",
                   row_excerpt(middle).text);
    return false;
  }
  if (!columns_choose(table, block.first, block.end, block.width, polyline->found, &block.columns)) return false;
  take_labelled_ends(&block);
  check_row_above(&block, polyline->found);
  if (!check_row_below(&block, polyline->found) || !check_brackets(&block, polyline->found)) return false;
  *layout = (FileLayout){ALLOCATE(block.end - block.first, Interruption), 0,
                         block.first > table->rows ? block.first - 1 : NULL};
  read_points(&block, polyline, layout);
  return true;
}
