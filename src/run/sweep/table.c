/* sweep.csv: a row for each run, with its values and the statistics from its summary. */
#include <errno.h>

#include "base/memory.h"
#include "output/summary.h"
#include "table.h"
#include "text/text.h"

/* The history columns of all runs, in the order in which they first appear. The names belong to the summaries. */
typedef struct {
  const char **names;
  int count;
} HistoryNames;

const char *sweep_status_name(int status)
{
  if (status == STATUS_PENDING) return "pending";
  return run_outcome_names[status == 0 ? RUN_FINISHED : status == EXIT_STOPPED ? RUN_STOPPED : RUN_FAILED];
}

/* What a failed run has measured is not worth comparing, so its summary is left empty. */
static Summary read_summary(const Sweep *sweep, int run)
{
  Summary summary = {0};
  char *directory = sweep_run_directory(sweep, run);
  const bool wanted = sweep->statuses[run] == 0 || sweep->statuses[run] == EXIT_STOPPED;
  if (wanted && !summary_read(directory, &summary)) summary = (Summary){0};
  free(directory);
  return summary;
}

/* Runs mostly have the same columns, so each search starts where the name is likely to be. */
static void add_columns(HistoryNames *columns, const Summary *summary)
{
  for (int c = 0; c < summary->column_count; c++) {
    const char *name = summary->columns[c].name;
    bool known = false;
    for (int n = 0; n < columns->count && !known; n++)
      known = strcmp(columns->names[(c + n) % columns->count], name) == 0;
    if (known) continue;
    columns->names = reallocate(columns->names, (size_t)columns->count + 1, sizeof *columns->names);
    columns->names[columns->count++] = name;
  }
}

static const double *find_statistics(const Summary *summary, const char *name, int likely)
{
  for (int n = 0; n < summary->column_count; n++) {
    const ColumnStatistics *column = &summary->columns[(likely + n) % summary->column_count];
    if (strcmp(column->name, name) == 0) return column->values;
  }
  return NULL;
}

static void write_text_cell(FILE *table, const char *text)
{
  char *cell = csv_cell(text);
  (void)fprintf(table, ",%s", cell);
  free(cell);
}

static void write_number_cell(FILE *table, double value)
{
  (void)fprintf(table, ",%s", isnan(value) ? "" : number_format(value).text);
}

/* The figures of a whole run come last, since readers take the columns before the first statistic for the keys. */
static void write_header(FILE *table, const SweepPlan *plan, HistoryNames columns)
{
  (void)fputs("run,status", table);
  for (int k = 0; k < plan->key_count; k++) write_text_cell(table, plan->keys[k].name);
  for (int c = 0; c < columns.count; c++)
    for (int s = 0; s < STATISTIC_COUNT; s++) {
      char *name = string_format("%s.%s", columns.names[c], statistic_names[s]);
      write_text_cell(table, name);
      free(name);
    }
  (void)fputs(columns.count > 0 ? ",period,cycles,warnings\n" : "\n", table);
}

static void write_row(FILE *table, const Sweep *sweep, int run, const Summary *summary, HistoryNames columns)
{
  (void)fprintf(table, "%d,%s", run, sweep_status_name(sweep->statuses[run]));
  for (int k = 0; k < sweep->plan->key_count; k++) write_text_cell(table, sweep_value(sweep->plan, run, k));
  for (int c = 0; c < columns.count; c++) {
    const double *values = find_statistics(summary, columns.names[c], c);
    for (int s = 0; s < STATISTIC_COUNT; s++) write_number_cell(table, values ? values[s] : NAN);
  }
  if (columns.count > 0) {
    write_number_cell(table, summary->status ? summary->period : NAN);
    write_number_cell(table, summary->status ? summary->cycles : NAN);
    write_number_cell(table, summary->warnings ? (double)summary->warning_count : NAN);
  }
  (void)fputc('\n', table);
}

static PetscErrorCode write_table(const Sweep *sweep, const Summary *summaries, HistoryNames columns)
{
  char *text = NULL;
  size_t size = 0;
  FILE *table = open_memstream(&text, &size);
  if (!table) return file_failure(SWEEP_TABLE_NAME, "compose it", errno);
  write_header(table, sweep->plan, columns);
  for (int run = 0; run < sweep->plan->run_count; run++) write_row(table, sweep, run, &summaries[run], columns);
  const bool whole = !ferror(table);
  const PetscErrorCode code = fclose(table) == 0 && whole ? file_replace(sweep->directory, SWEEP_TABLE_NAME, text)
                                                          : file_failure(SWEEP_TABLE_NAME, "compose it", ENOMEM);
  free(text);
  return code;
}

PetscErrorCode sweep_write_table(const Sweep *sweep)
{
  const int count = sweep->plan->run_count;
  Summary *summaries = ALLOCATE(count, Summary);
  HistoryNames columns = {0};
  for (int run = 0; run < count; run++) {
    summaries[run] = read_summary(sweep, run);
    add_columns(&columns, &summaries[run]);
  }
  const PetscErrorCode code = write_table(sweep, summaries, columns);
  for (int run = 0; run < count; run++) summary_destroy(&summaries[run]);
  free(columns.names);
  free(summaries);
  return code;
}
