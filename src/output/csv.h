/* A CSV file of numbers that grows by whole rows, with the first column increasing. Used on one rank. */
#pragma once

#include "durable.h"
#include "text_buffer.h"

/* Start one as {0}. */
typedef struct {
  char **names;
  int count;
} CsvColumns;

/* Add the column "OWNER.QUANTITY", or "QUANTITY" if there is no owner. */
void columns_add(CsvColumns *columns, const char *owner, const char *quantity);
void columns_clear(CsvColumns *columns);

typedef struct CsvWriter CsvWriter;

/* Start a file with only its header. Close the writer even if this fails. */
PetscErrorCode csv_create(const char *path, const CsvColumns *columns, CsvWriter **writer);

/* Carry on a file from the end of a row, dropping what follows. Close the writer even if this fails. */
PetscErrorCode csv_continue(const char *path, const CsvColumns *columns, off_t size, CsvWriter **writer);

/* Rows wait in memory until the next flush. */
void csv_add_row(CsvWriter *writer, const double *values);

/* These two do nothing to a NULL writer. If `durably`, the rows are on the disk when the flush returns. */
PetscErrorCode csv_flush(CsvWriter *writer, bool durably);
void csv_close(CsvWriter *writer);

typedef struct {
  FILE *stream;
  bool has_columns; /* whether the header is the one expected */
  int column_count; /* how many of the expected columns the header has, from the first; 0 if it has any other */
  char *line;
  size_t capacity;
  double key; /* the current row's first number */
  off_t header_size;
  off_t end; /* of the current row, or of the header */
} CsvReader;

/* Close the reader even if this fails. */
PetscErrorCode csv_read(const char *path, const CsvColumns *columns, CsvReader *reader);

/* False at the end, or at a row that was cut short. */
bool csv_next_row(CsvReader *reader);

/* False if the current row does not hold just that many numbers. */
bool csv_row_values(const CsvReader *reader, int count, double *values);
/* Replace the file by its rows up to the current one, with `nan` in the columns that it lacked; `size` is its new one.
 */
PetscErrorCode csv_widen(const char *path, const CsvColumns *columns, CsvReader *reader, off_t *size);

void csv_reader_close(CsvReader *reader);
