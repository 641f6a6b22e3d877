/* Cutting text into rows and cells, once the separator is known. */
#include "cells.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
  Table *table;
  int cell_count, cell_capacity, row_capacity;
  char *next;         /* what is left of the line, or NULL */
  bool unclosed_list; /* this line has a bracket that never closes, so its brackets are plain text */
} Splitter;

static bool is_blank(char c)
{
  return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static bool parts_cells(char c, char separator)
{
  return c == separator || (separator == ' ' && is_blank(c));
}

static char *skip_padding(char *text, char separator)
{
  while (is_blank(*text) && (*text != separator || separator == ' ')) text++;
  return text;
}

/* A formula that failed must be refused as a value, not skipped as a comment. */
static bool is_spreadsheet_error(const char *text)
{
  static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  for (size_t i = 0; i < LENGTH_OF(errors); i++)
    if (strncmp(text, errors[i], strlen(errors[i])) == 0) return true;
  return false;
}

static bool starts_remark(const char *text)
{
  return *text == '#' && !is_spreadsheet_error(text);
}

/* The text of a line that is a comment, or NULL. Excel's "sep=;" counts as one. */
static char *comment_text(char *line)
{
  line = skip_padding(line, ' ');
  if (starts_remark(line) || *line == '%' || *line == '!' || strncmp(line, "//", 2) == 0)
    return line + strspn(line, "#%!/");
  return strncmp(line, "sep=", 4) == 0 ? line + strlen(line) : NULL;
}

/* The bracket that closes the one at `open`, or NULL. */
static char *closing_bracket(char *open)
{
  int depth = 0;
  for (char *c = open; *c; c++) {
    depth += (*c == '[' || *c == '{') - (*c == ']' || *c == '}');
    if (depth == 0) return c;
  }
  return NULL;
}

/* If a whole quoted cell starts here, take off its quotes and return what follows it; else return NULL. */
static char *unquote(char *cell, char separator)
{
  if (*cell != '"') return NULL;
  char *close = strchr(cell + 1, '"');
  while (close && close[1] == '"') close = strchr(close + 2, '"');
  if (!close) return NULL;
  char *after = separator == ' ' ? close + 1 : skip_padding(close + 1, separator);
  if (*after && *after != '#' && !parts_cells(*after, separator)) return NULL;

  char *out = cell;
  for (const char *in = cell + 1; in < close; in += *in == '"' ? 2 : 1) *out++ = *in;
  *out = '\0';
  return after;
}

/* The # of a column called "run #" starts no comment. */
static bool starts_last_comment(const char *c, char separator)
{
  return starts_remark(c) && is_blank(c[-1]) && (separator == ' ' || c[1] != separator);
}

static char *plain_cell_end(Splitter *splitter, char *c)
{
  const char separator = splitter->table->separator;
  for (; *c && !parts_cells(*c, separator); c++) {
    if (*c == '#' && c > splitter->table->text && starts_last_comment(c, separator)) break;
    if ((*c != '[' && *c != '{') || splitter->unclosed_list) continue;
    char *close = closing_bracket(c);
    splitter->unclosed_list = !close;
    if (close) c = close;
  }
  return c;
}

static char *next_cell(Splitter *splitter)
{
  const char separator = splitter->table->separator;
  char *cell = skip_padding(splitter->next, separator), *end = unquote(cell, separator);
  if (!end) end = plain_cell_end(splitter, cell);
  splitter->next = parts_cells(*end, separator) ? skip_padding(end + 1, separator) : NULL;
  if (splitter->next && starts_remark(splitter->next)) splitter->next = NULL;
  *end = '\0';

  cell = skip_padding(cell, ' ');
  for (end = cell + strlen(cell); end > cell && is_blank(end[-1]);) *--end = '\0';
  return cell;
}

/* Append the line's cells to the table's, and return how many there are, or −1 past the limit. */
static int split_line(Splitter *splitter, char *line)
{
  Table *table = splitter->table;
  const int first = splitter->cell_count;
  int filled = 0;
  splitter->unclosed_list = false;
  for (splitter->next = line; splitter->next;) {
    if (splitter->cell_count > TABLE_MAX_CELLS) return -1;
    if (splitter->cell_count == splitter->cell_capacity) {
      splitter->cell_capacity = 2 * splitter->cell_capacity + 60;
      if (splitter->cell_capacity > TABLE_MAX_CELLS) splitter->cell_capacity = TABLE_MAX_CELLS + 1;
      table->cells = reallocate(table->cells, (size_t)splitter->cell_capacity, sizeof *table->cells);
    }
    char *cell = next_cell(splitter);
    table->cells[splitter->cell_count++] = cell;
    if (*cell) filled = splitter->cell_count - first;
  }
  splitter->cell_count = first + filled;
  return splitter->cell_count > TABLE_MAX_CELLS ? -1 : filled;
}

static bool add_row(Splitter *splitter, TableRow row)
{
  Table *table = splitter->table;
  if (row.count < 0 || table->count == TABLE_MAX_ROWS) return false;
  if (table->count == splitter->row_capacity) {
    splitter->row_capacity = 2 * splitter->row_capacity + 64;
    table->rows = reallocate(table->rows, (size_t)splitter->row_capacity, sizeof *table->rows);
  }
  table->rows[table->count++] = row;
  return true;
}

/* The cells move as their storage grows, so rows learn where theirs are only at the end. */
static void point_rows_at_cells(Table *table)
{
  char **cells = table->cells;
  for (int i = 0; i < table->count; i++) {
    table->rows[i].cells = cells;
    cells += table->rows[i].count;
  }
  table->remark.cells = cells;
}

bool table_split(Table *table)
{
  Splitter splitter = {.table = table};
  char *rest = table->text, *remark = NULL;
  bool after_gap = false, numbers_began = false;
  for (int number = 1; rest; number++) {
    char *line = strsep(&rest, "\n"), *comment = *line ? comment_text(line) : NULL;
    if (comment && !numbers_began && comment[strspn(comment, " \t-=,;")]) {
      remark = comment;
      table->remark.line = number;
    }
    if (comment) continue;
    const int count = *line ? split_line(&splitter, line) : 0;
    if (count != 0 && !add_row(&splitter, (TableRow){NULL, count, number, after_gap && table->count > 0})) return false;
    after_gap = count == 0;
    if (count > 1 && !numbers_began) numbers_began = cell_is_number(table->cells[splitter.cell_count - count]);
  }
  table->remark.count = remark ? split_line(&splitter, remark) : 0;
  if (table->cells) point_rows_at_cells(table);
  return table->remark.count >= 0;
}
