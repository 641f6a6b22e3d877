/* Rows and cells of a text file: the one reader behind outlines, motion tables and sweep lists.
 *
 * Cells are parted by commas, semicolons, tabs or spaces, whichever the file uses. A cell may be quoted, and nothing
 * parts cells inside [] or {}, so [-1,3] is one. Blanks around a cell are dropped, as are empty cells at a row's end,
 * empty rows, and comments. A cell that is a number is respelt for number_parse and for YAML (a decimal comma, a
 * Fortran exponent, a Unicode minus) and otherwise kept as written, so 0012 stays 0012. */
#pragma once

#include "base/diagnostics.h"

enum { TABLE_MAX_BYTES = 64 << 20, TABLE_MAX_ROWS = 1000000, TABLE_MAX_CELLS = 16000000 };

typedef struct {
  char **cells;
  int count; /* at least 1 */
  int line;
  bool after_gap; /* an empty row lies between it and the row before */
} TableRow;

typedef struct {
  char *path;
  TableRow *rows;  /* titles, column names and notes included */
  int count;       /* at least 1 */
  TableRow remark; /* the last # comment above the first row of numbers, which often names the columns; may be empty */
  char separator;  /* one of , ; and tab, or a space for any run of blanks */
  char **cells;    /* the storage behind the rows */
  char *text;
} Table;

/* Returns NULL, with the cause in `found`, if the file is unreadable, empty or past a limit. `where` named the file. */
Table *table_read(const char *path, Location where, Diagnostics *found);

/* The same from decoded text in memory; `path` names it in messages. */
Table *table_parse(const char *path, const char *text, Diagnostics *found);
void table_destroy(Table *table);

/* In a table of text, the index of the row that names the columns: the first that is as wide as most rows are. The
 * rows above it are titles. */
int table_header(const Table *table);

/* The first cell that holds `name`, or else the first that holds it in any letter case, or else −1. */
int table_find_cell(const TableRow *row, const char *name);

/* A row's cell, or "" past its end. */
const char *table_cell(const TableRow *row, int column);

/* Valid as long as the table is. */
Location table_locate(const Table *table, const TableRow *row);
