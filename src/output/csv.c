#include "csv.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "text/text.h"

struct CsvWriter {
  char *path;
  int descriptor, column_count;
  int time_column; /* whose numbers are round, and worth writing so */
  off_t size;
  TextBuffer pending;
};

char *csv_cell(const char *text)
{
  double number;
  const bool is_formula = *text && strchr("=+-@\t\r", *text) && !number_parse(text, &number);
  const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";
  TextBuffer cell = {0};
  buffer_format(&cell, "%s%s", quote, is_formula ? "'" : "");
  for (; *text; text++) {
    if (*text == '"') buffer_add_char(&cell, '"');
    buffer_add_char(&cell, *text);
  }
  buffer_add(&cell, quote);
  return cell.text;
}

void columns_add(CsvColumns *columns, const char *owner, const char *quantity)
{
  columns->names = reallocate(columns->names, (size_t)columns->count + 1, sizeof *columns->names);
  columns->names[columns->count++] = owner ? string_format("%s.%s", owner, quantity) : string_copy(quantity);
}

void columns_clear(CsvColumns *columns)
{
  for (int c = 0; c < columns->count; c++) free(columns->names[c]);
  free(columns->names);
  *columns = (CsvColumns){0};
}

static void add_header(TextBuffer *text, const CsvColumns *columns)
{
  for (int c = 0; c < columns->count; c++) {
    char *cell = csv_cell(columns->names[c]);
    buffer_format(text, "%s%c", cell, c + 1 < columns->count ? ',' : '\n');
    free(cell);
  }
}

PetscErrorCode csv_continue(const char *path, const CsvColumns *columns, off_t size, CsvWriter **writer)
{
  CsvWriter *csv = *writer = ALLOCATE(1, CsvWriter);
  *csv = (CsvWriter){.path = string_copy(path), .column_count = columns->count, .size = size};
  for (int c = 0; c < columns->count; c++)
    if (strcmp(columns->names[c], "time") == 0) csv->time_column = c;
  csv->descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  return csv->descriptor >= 0 && ftruncate(csv->descriptor, size) == 0 ? 0 : file_failure(path, "write it", errno);
}

PetscErrorCode csv_create(const char *path, const CsvColumns *columns, CsvWriter **writer)
{
  const PetscErrorCode code = csv_continue(path, columns, 0, writer);
  if (code) return code;
  add_header(&(*writer)->pending, columns);
  return csv_flush(*writer, false);
}

/* Seventeen digits always read back exactly, and cost far less than a search for the fewest that do. */
static NumberText quick_format(double value)
{
  NumberText cell = {"0"};
  if (!isfinite(value)) return number_format(value);
  if (value != 0) (void)snprintf(cell.text, sizeof cell.text, "%.17g", value);
  return cell;
}

void csv_add_row(CsvWriter *writer, const double *values)
{
  for (int c = 0; c < writer->column_count; c++) {
    const NumberText cell = c == writer->time_column ? number_format(values[c]) : quick_format(values[c]);
    buffer_add(&writer->pending, cell.text);
    buffer_add_char(&writer->pending, c + 1 < writer->column_count ? ',' : '\n');
  }
}

PetscErrorCode csv_flush(CsvWriter *writer, bool durably)
{
  if (!writer) return 0;
  int error = write_fully(writer->descriptor, writer->pending.text, writer->pending.length, writer->size);
  if (error) {
    const bool ends_with_whole_row = ftruncate(writer->descriptor, writer->size) == 0;
    return file_failure(writer->path, ends_with_whole_row ? "write it" : "finish its last row", error);
  }
  writer->size += (off_t)writer->pending.length;
  writer->pending.length = 0;
  if (durably) error = sync_descriptor(writer->descriptor);
  return error ? file_failure(writer->path, "write it", error) : 0;
}

void csv_close(CsvWriter *writer)
{
  if (!writer) return;
  if (writer->descriptor >= 0) close(writer->descriptor);
  free(writer->pending.text);
  free(writer->path);
  free(writer);
}

static int count_leading_columns(const char *header, const CsvColumns *columns)
{
  for (int c = 0; c < columns->count; c++) {
    char *cell = csv_cell(columns->names[c]);
    const size_t length = strlen(cell);
    const bool matches = strncmp(header, cell, length) == 0;
    free(cell);
    if (!matches) return 0;
    if (header[length] == '\n') return c + 1;
    if (header[length] != ',') return 0;
    header += length + 1;
  }
  return 0;
}

PetscErrorCode csv_read(const char *path, const CsvColumns *columns, CsvReader *reader)
{
  *reader = (CsvReader){.stream = fopen(path, "rb")};
  if (!reader->stream) return file_failure(path, "read it", errno);

  TextBuffer found = {0};
  bool in_quotes = false;
  for (int character; (character = getc(reader->stream)) != EOF;) {
    buffer_add_char(&found, (char)character);
    reader->end++;
    if (character == '"') in_quotes = !in_quotes;
    if (character == '\n' && !in_quotes) break;
  }
  reader->header_size = reader->end;
  reader->column_count = found.text ? count_leading_columns(found.text, columns) : 0;
  reader->has_columns = reader->column_count == columns->count;
  free(found.text);
  return 0;
}

bool csv_next_row(CsvReader *reader)
{
  const ssize_t length = getline(&reader->line, &reader->capacity, reader->stream);
  if (length <= 0 || reader->line[length - 1] != '\n') return false;
  char *end;
  reader->key = strtod(reader->line, &end);
  reader->end += length;
  return *end == ',';
}

bool csv_row_values(const CsvReader *reader, int count, double *values)
{
  char *cursor = reader->line;
  for (int c = 0; c < count; c++) {
    values[c] = strtod(cursor, &cursor);
    if (*cursor++ != (c + 1 < count ? ',' : '\n')) return false;
  }
  return true;
}

PetscErrorCode csv_widen(const char *path, const CsvColumns *columns, CsvReader *reader, off_t *size)
{
  const off_t end = reader->end;
  TextBuffer text = {0};
  reader->end = reader->header_size;
  if (fseeko(reader->stream, reader->end, SEEK_SET) != 0) return file_failure(path, "read it", errno);
  add_header(&text, columns);
  while (reader->end < end && csv_next_row(reader)) {
    buffer_format(&text, "%.*s", (int)strcspn(reader->line, "\n"), reader->line);
    for (int c = reader->column_count; c < columns->count; c++) buffer_add(&text, ",nan");
    buffer_add_char(&text, '\n');
  }
  *size = (off_t)text.length;
  const char *slash = strrchr(path, '/');
  char *directory = string_format("%.*s", (int)(slash - path), path);
  const PetscErrorCode code =
      reader->end < end ? file_failure(path, "read it", EIO) : file_replace(directory, slash + 1, text.text);
  free(directory);
  free(text.text);
  return code;
}

void csv_reader_close(CsvReader *reader)
{
  if (reader->stream) (void)fclose(reader->stream);
  free(reader->line);
  *reader = (CsvReader){0};
}
