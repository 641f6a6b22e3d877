/* The first stage of reading an outline: which of a file's rows are points. */
#pragma once

#include "imported_polyline.h"
#include "text/table.h"

/* A place where the rows of points are interrupted. */
typedef struct {
  int point;            /* the first after it */
  const TableRow *text; /* the first row in it; NULL if it has only empty ones */
} Interruption;

/* What a file has besides its points. */
typedef struct {
  Interruption *interruptions; /* for the caller to free */
  int count;
  const TableRow *above; /* the row above the first point, or NULL */
} FileLayout;

/* Find the rows and columns that hold points, and fill an empty polyline with them. Returns false, with the cause, if
 * the file is refused. */
bool imported_read_rows(const Table *table, ImportedPolyline *polyline, FileLayout *layout);
