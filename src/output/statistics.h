/* The summary's statistics. They are taken from history.csv itself, so they do not depend on how often the run was
 * resumed. Used on one rank. */
#pragma once

#include "history.h"
#include "summary.h"

/* Whether the step that ends at `time` counts towards averages. */
bool is_averaged(const Case *spec, double time);

typedef struct {
  ColumnStatistics *columns; /* one for each, with borrowed names, for the caller to free; NULL if no row counts */
  double period;             /* NaN if there is none */
  long cycles;               /* the whole periods in the averaging window, counted back from its end */
  Vector freestream;         /* its mean over those, or over the window if there are none; NaN if no row counts */
} HistoryStatistics;

/* The history must have been flushed. It holds `steps` rows at most, and ends by the time `end`. */
HistoryStatistics history_statistics(const History *history, const Case *spec, long steps, double end);
