/* The history is read twice: first for samples, which give the frequencies and the period, and then for the moments. */
#include "statistics.h"

#include "base/memory.h"
#include "flow_period.h"
#include "frequency.h"

/* A history of more than MOST_SAMPLES numbers is sampled by means over blocks of rows. */
enum { MOST_SAMPLES = 1 << 22, FEWEST_BLOCKS = 8192 };

/* A window that lacks no more than this part of a period still holds it, since a period that is found is not exact. */
static const double CYCLE_SLACK = 2e-3;

/* The history's rows from some time on. */
typedef struct {
  CsvReader reader;
  bool readable;
  int count;
  double from;
  double *row, *previous; /* `previous` is the row before, or a copy of the first */
  double time, dt;
} RowReader;

static RowReader rows_open(const History *history, double from)
{
  const int count = history->columns.count;
  RowReader rows = {.count = count, .from = from, .row = ALLOCATE(count, double), .previous = ALLOCATE(count, double)};
  rows.readable = csv_read(history->path, &history->columns, &rows.reader) == 0 && rows.reader.has_columns;
  return rows;
}

static bool rows_next(RowReader *rows)
{
  while (rows->readable && csv_next_row(&rows->reader)) {
    const double time = strtod(strchr(rows->reader.line, ',') + 1, NULL);
    const bool is_first = rows->row[HISTORY_STEP] == 0;
    rows->dt = time - rows->time;
    rows->time = time;
    if (time < rows->from * (1 - 1e-12)) continue;
    memcpy(rows->previous, rows->row, (size_t)rows->count * sizeof *rows->row);
    if (!csv_row_values(&rows->reader, rows->count, rows->row)) continue;
    if (is_first) memcpy(rows->previous, rows->row, (size_t)rows->count * sizeof *rows->row);
    return true;
  }
  return false;
}

static void rows_close(RowReader *rows)
{
  csv_reader_close(&rows->reader);
  free(rows->previous);
  free(rows->row);
}

bool is_averaged(const Case *spec, double time)
{
  return time >= spec->output.average_from * (1 - 1e-12);
}

/* What the first reading learns. */
typedef struct {
  HistorySamples samples;
  double start, end; /* of the steps that were read */
  double *begins;    /* for each column, when its values do: one that an earlier version lacked starts with NaN */
} HistorySurvey;

static HistorySurvey survey_create(const History *history, const Case *spec, long steps, double from)
{
  const int count = history->columns.count;
  HistorySurvey survey = {
      .samples = {history->columns.names, ALLOCATE(count, double *), history->is_position, .column_count = count},
      .begins = ALLOCATE(count, double)};
  HistorySamples *samples = &survey.samples;
  long read = 0, block = 1, capacity = 0;
  RowReader rows = rows_open(history, from);
  for (; rows_next(&rows); read++) {
    if (read == 0) {
      const long most_rows = PetscMax(1, steps - (long)rows.reader.key + 1);
      block = PetscMax(1, PetscMin(1 + most_rows * count / MOST_SAMPLES, most_rows / FEWEST_BLOCKS));
      capacity = most_rows / block;
      survey.start = survey.end = rows.time - rows.dt;
      for (int c = 0; c < count; c++) {
        samples->values[c] = ALLOCATE(capacity, double);
        survey.begins[c] = survey.start;
      }
    }
    for (int c = 0; c < count; c++) {
      if (isnan(rows.row[c]) && survey.begins[c] == survey.end) survey.begins[c] = rows.time;
      if (read / block < capacity) samples->values[c][read / block] += rows.row[c] / (double)block;
    }
    survey.end = rows.time;
  }
  rows_close(&rows);
  samples->count = (int)PetscMin(read / block, capacity);
  samples->times = samples->values[HISTORY_TIME];
  while (samples->first_averaged < samples->count && !is_averaged(spec, samples->times[samples->first_averaged]))
    samples->first_averaged++;
  return survey;
}

static void survey_destroy(HistorySurvey *survey)
{
  for (int c = 0; c < survey->samples.column_count; c++) free(survey->samples.values[c]);
  free(survey->samples.values);
  free(survey->begins);
}

static double column_frequency(const HistorySamples *samples, int column)
{
  const double *values = samples->values[column];
  int first = samples->first_averaged;
  while (first < samples->count && isnan(values[first])) first++;
  return dominant_frequency(samples->times + first, values + first, samples->count - first);
}

/* Weighted moments, kept by West's (1979) update. */
typedef struct {
  double duration, mean, squares, min, max;
} ColumnMoments;

static void moments_add(ColumnMoments *moments, double value, double weight)
{
  const double deviation = value - moments->mean;
  moments->duration += weight;
  moments->mean += deviation * (weight / moments->duration);
  moments->squares += weight * deviation * (value - moments->mean);
}

static void extremes_add(ColumnMoments *moments, double value)
{
  moments->min = fmin(moments->min, value);
  moments->max = fmax(moments->max, value);
}

/* One column's moments over the averaging window, and over the whole periods that it has values for. */
typedef struct {
  double begins, cycles_start;
  bool is_step_mean; /* else it is the value at the step's end */
  ColumnMoments window, cycles;
} Tally;

static bool is_step_mean(const char *name)
{
  static const char *const quantities[] = {
      "cd",       "cl",    "cz",      "fx",      "fy",      "fz",          "torque",        "torque_x",
      "torque_y", "power", "x_drive", "y_drive", "z_drive", "angle_drive", "angle_x_drive", "angle_y_drive",
      NULL};
  const char *dot = strrchr(name, '.');
  for (const char *const *quantity = quantities; *quantity; quantity++)
    if (strcmp(dot ? dot + 1 : name, *quantity) == 0) return true;
  return false;
}

/* 0 if the period is NaN. */
static long whole_cycles(double duration, double period)
{
  return duration > 0 && period > 0 ? (long)fmin(duration / period + CYCLE_SLACK, 1e15) : 0;
}

static Tally tally_create(const char *name, double begins, double from, double end, double period)
{
  const long cycles = whole_cycles(end - fmax(from, begins), period);
  const ColumnMoments empty = {.min = INFINITY, .max = -INFINITY};
  return (Tally){begins, cycles > 0 ? end - (double)cycles * period : INFINITY, is_step_mean(name), empty, empty};
}

/* The step in which the whole periods start counts in part. A value at the step's end is integrated by the trapezoidal
 * rule, since steps that vary with the cycle would bias it otherwise. */
static void tally_add(Tally *tally, const Case *spec, const RowReader *rows, int column)
{
  if (rows->time <= tally->begins) return;
  const double value = rows->row[column], previous = rows->previous[column];
  if (is_averaged(spec, rows->time)) {
    moments_add(&tally->window, value, rows->dt);
    extremes_add(&tally->window, value);
  }
  const double part = fmin(rows->dt, rows->time - tally->cycles_start);
  if (part <= 0) return;
  const double change = tally->is_step_mean || isnan(previous) ? 0 : value - previous;
  moments_add(&tally->cycles, value - change * part / (2 * rows->dt), part);
  extremes_add(&tally->cycles, value);
}

static ColumnStatistics tally_conclude(const Tally *tally, const HistorySamples *samples, int column)
{
  ColumnStatistics statistics = {.name = samples->names[column]};
  double *values = statistics.values;
  for (Statistic s = 0; s < STATISTIC_COUNT; s++) values[s] = NAN;
  if (tally->window.duration > 0) {
    values[STATISTIC_MEAN] = tally->window.mean;
    values[STATISTIC_MIN] = tally->window.min;
    values[STATISTIC_MAX] = tally->window.max;
    values[STATISTIC_RMS] = sqrt(fmax(0, tally->window.squares) / tally->window.duration);
    values[STATISTIC_FREQUENCY] = column_frequency(samples, column);
  }
  if (tally->cycles.duration > 0) {
    values[STATISTIC_CYCLE_MEAN] = tally->cycles.mean;
    values[STATISTIC_AMPLITUDE] = (tally->cycles.max - tally->cycles.min) / 2;
  }
  return statistics;
}

static ColumnStatistics *column_statistics(const History *history, const Case *spec, const HistorySurvey *survey,
                                           double from, double period)
{
  const int count = history->columns.count;
  Tally *tallies = ALLOCATE(count, Tally);
  for (int c = 0; c < count; c++)
    tallies[c] =
        tally_create(history->columns.names[c], survey->begins[c], spec->output.average_from, survey->end, period);
  RowReader rows = rows_open(history, from);
  while (rows_next(&rows))
    for (int c = 0; c < count; c++) tally_add(&tallies[c], spec, &rows, c);
  rows_close(&rows);

  ColumnStatistics *statistics = ALLOCATE(count, ColumnStatistics);
  for (int c = 0; c < count; c++) statistics[c] = tally_conclude(&tallies[c], &survey->samples, c);
  free(tallies);
  return statistics;
}

/* By the midpoint rule on `count` intervals. */
static double waveform_mean(Waveform *waveform, double from, double to, int count)
{
  double mean = 0;
  for (int k = 0; k < count; k++)
    mean += (waveform_value(waveform, from + (to - from) * (k + 0.5) / count) - mean) / (k + 1);
  return mean;
}

HistoryStatistics history_statistics(const History *history, const Case *spec, long steps, double end)
{
  HistoryStatistics statistics = {.period = spec->output.period > 0 ? spec->output.period : NAN,
                                  .freestream = {NAN, NAN, NAN}};
  const double start = spec->output.average_from, from = fmin(start, end - PERIOD_LOOK_BACK * (end - start));
  HistorySurvey survey = survey_create(history, spec, steps, from);
  if (survey.end > survey.start && is_averaged(spec, survey.end)) {
    const double period = flow_period(spec, &survey.samples, survey.end);
    if (period > 0) statistics.period = period;
    statistics.cycles = whole_cycles(survey.end - start, period);
    statistics.columns = column_statistics(history, spec, &survey, from, period);
    const double since = statistics.cycles > 0 ? fmax(0, survey.end - (double)statistics.cycles * period) : start;
    const int count = 1 + survey.samples.count;
    double stream[MAX_DIMENSION] = {0};
    for (int axis = 0; axis < spec->grid.dimension; axis++)
      stream[axis] = waveform_mean(spec->flow.freestream[axis], since, survey.end, count);
    statistics.freestream = vector_load(stream, MAX_DIMENSION, 0);
  }
  survey_destroy(&survey);
  return statistics;
}
