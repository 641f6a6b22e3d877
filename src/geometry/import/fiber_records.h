/* The layout that IB2d's and IBAMR's files share: a count, then one record of numbers a line. */
#pragma once

#include "base/diagnostics.h"

enum { RECORD_MAX_COLUMNS = 6 };

typedef struct {
  double value[RECORD_MAX_COLUMNS]; /* 0 past `count` */
  int count;
  int line;
} FiberRecord;

typedef struct {
  FiberRecord *items;
  int count;
} FiberRecords;

typedef struct {
  const char *columns; /* their names, for messages */
  int fewest, most;    /* numbers in a record */
  bool obeys_count;    /* whether the first line decides how many are read; if not, all are */
} RecordLayout;

/* Blank lines are skipped, and so is whatever follows #, % or !. A last, optional column may hold NaN, for its default.
 * Gives no records, with the cause in `found`, at the first fault. The caller frees the items. */
FiberRecords records_parse(const char *path, const char *text, RecordLayout layout, Diagnostics *found);
