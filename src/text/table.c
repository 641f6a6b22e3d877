#include "table.h"

#include <limits.h>
#include <string.h>

#include "base/memory.h"
#include "cells.h"
#include "text.h"

/* Text pasted from a web page or a word processor has spaces that only look like the plain one, or that don't show. */
static void make_spaces_plain(char *text)
{
  static const struct {
    const char *odd, *plain;
  } spaces[] = {{"\u00a0", " "}, {"\u2002", " "}, {"\u2003", " "}, {"\u2007", " "}, {"\u2009", " "},
                {"\u202f", " "}, {"\u3000", " "}, {"\u200b", ""},  {"\u200e", ""}};
  enum { KINDS = LENGTH_OF(spaces) };
  char *out = text;
  while (*text) {
    int kind = (unsigned char)*text < 0xc2 ? KINDS : 0;
    while (kind < KINDS &&
           (text[1] != spaces[kind].odd[1] || strncmp(text, spaces[kind].odd, strlen(spaces[kind].odd)) != 0))
      kind++;
    if (kind == KINDS) {
      *out++ = *text++;
    } else {
      text += strlen(spaces[kind].odd);
      out = stpcpy(out, spaces[kind].plain);
    }
  }
  *out = '\0';
}

/* A sheet's table need not start in its first column. */
static void drop_margin(Table *table)
{
  int margin = INT_MAX;
  for (int i = 0; i < table->count; i++) {
    int empty = 0;
    while (!*table->rows[i].cells[empty]) empty++;
    if (empty < margin) margin = empty;
  }
  for (int i = 0; i < table->count; i++) {
    table->rows[i].cells += margin;
    table->rows[i].count -= margin;
  }
}

static bool fill(Table *table, Diagnostics *found)
{
  const Location file = {table->path, 0};
  make_spaces_plain(table->text);
  table->separator = table_choose_separator(table->text);
  if (!table_split(table)) {
    diagnose_error(found, file, "the file is past the limit of %d rows or %d cells; thin it out", TABLE_MAX_ROWS,
                   TABLE_MAX_CELLS);
    return false;
  }
  if (table->count == 0) {
    diagnose_error(found, file, "the file is empty, or holds only comments; check that it is the right one");
    return false;
  }
  drop_margin(table);
  return table_respell_numbers(table, found);
}

/* The table takes the text over. */
static Table *table_from_text(const char *path, char *text, Diagnostics *found)
{
  Table *table = ALLOCATE(1, Table);
  table->path = string_copy(path);
  table->text = text;
  if (fill(table, found)) return table;
  table_destroy(table);
  return NULL;
}

Table *table_read(const char *path, Location where, Diagnostics *found)
{
  char *text = text_read(path, TABLE_MAX_BYTES, where, found);
  return text ? table_from_text(path, text, found) : NULL;
}

Table *table_parse(const char *path, const char *text, Diagnostics *found)
{
  return table_from_text(path, string_copy(text), found);
}

void table_destroy(Table *table)
{
  if (!table) return;
  free(table->path);
  free(table->rows);
  free(table->cells);
  free(table->text);
  free(table);
}

/* Of widths that are equally common the greater wins, so that two titles do not outvote a header and one row. */
int table_header(const Table *table)
{
  int widest = 0, usual = 0, header = 0;
  for (int i = 0; i < table->count; i++)
    if (table->rows[i].count > widest) widest = table->rows[i].count;
  int *rows_of_width = ALLOCATE(widest + 1, int);
  for (int i = 0; i < table->count; i++) rows_of_width[table->rows[i].count]++;
  for (int width = 1; width <= widest; width++)
    if (rows_of_width[width] >= rows_of_width[usual]) usual = width;
  free(rows_of_width);
  while (table->rows[header].count != usual) header++;
  return header;
}

static int lower_case(char c)
{
  return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

/* strcasecmp would follow the locale. */
static bool same_but_for_case(const char *a, const char *b)
{
  for (; lower_case(*a) == lower_case(*b); a++, b++)
    if (!*a) return true;
  return false;
}

int table_find_cell(const TableRow *row, const char *name)
{
  for (int i = 0; i < row->count; i++)
    if (strcmp(row->cells[i], name) == 0) return i;
  for (int i = 0; i < row->count; i++)
    if (same_but_for_case(row->cells[i], name)) return i;
  return -1;
}

const char *table_cell(const TableRow *row, int column)
{
  return column >= 0 && column < row->count ? row->cells[column] : "";
}

Location table_locate(const Table *table, const TableRow *row)
{
  return (Location){table->path, row->line};
}
