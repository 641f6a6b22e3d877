/* Reading a run's summary.json. Knows no MPI. */
#pragma once

#include <stdbool.h>

typedef enum {
  STATISTIC_MEAN,
  STATISTIC_MIN,
  STATISTIC_MAX,
  STATISTIC_RMS,
  STATISTIC_FREQUENCY,
  STATISTIC_CYCLE_MEAN,
  STATISTIC_AMPLITUDE,
  STATISTIC_COUNT
} Statistic;

/* As summary.json spells them. */
extern const char *const statistic_names[STATISTIC_COUNT];

typedef struct {
  char *name;
  double values[STATISTIC_COUNT]; /* NaN where there is none */
} ColumnStatistics;

/* A run removes its directory's summary when it starts or resumes, and writes it as its last act. */
typedef struct {
  char *status;    /* "finished", "stopped" or "failed" */
  int exit_status; /* 0, 75, or the failure's */
  char *message;   /* what failed, or NULL */
  char *cache;     /* "hit", "miss" or "none" */
  long steps;
  double time;
  double period, cycles; /* NaN where there is none, as in the summary of an earlier version */
  char **warnings;       /* NULL in the summary of an earlier version */
  int warning_count;
  ColumnStatistics *columns; /* in the history's order; none if the run ended before output.average_from */
  int column_count;
} Summary;

/* False, with nothing to destroy, if the directory has no readable summary. */
bool summary_read(const char *directory, Summary *summary);
void summary_destroy(Summary *summary);
