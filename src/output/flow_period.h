/* The period of a run: the one that the case gives, else that of what drives the flow, else that of the bodies'
 * response. Knows no MPI. */
#pragma once

#include "case/case.h"

/* To find a period as long as the averaging window, the history is read over this many windows, back from its end. */
#define PERIOD_LOOK_BACK 1.6

/* The last rows of a history, or means over blocks of them. */
typedef struct {
  char *const *names;
  double **values;         /* [column][sample] */
  const bool *is_position; /* see History */
  const double *times;
  int column_count, count;
  int first_averaged; /* the first sample in the averaging window */
} HistorySamples;

/* `end` is the time of the history's last row. Returns 0 if the flow has no period. */
double flow_period(const Case *spec, const HistorySamples *samples, double end);
