/* The numbers in an outline file's rows, and which of them are x and y. */
#pragma once

#include "text/table.h"
#include "text/text.h"

enum { ROW_MAX_NUMBERS = 8 };

/* The numbers that a row starts with. Empty cells are passed over, since columns are often lined up with extra tabs. */
typedef struct {
  double value[ROW_MAX_NUMBERS];
  int count;
  bool label;        /* something else follows them */
  bool more_numbers; /* and after that, numbers again */
  bool in_brackets;  /* one is written as (0.0022) */
} RowNumbers;

RowNumbers row_numbers(const TableRow *row);
Excerpt row_excerpt(const TableRow *row);
void row_report_not_point(Location where, const TableRow *row, Diagnostics *found);

typedef struct {
  int x, y;
} PointColumns;

/* For the rows from `first` up to `end` that have `width` numbers. Returns false, with the cause, if it cannot tell. */
bool columns_choose(const Table *table, const TableRow *first, const TableRow *end, int width, Diagnostics *found,
                    PointColumns *columns);
