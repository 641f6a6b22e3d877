/* What a run tells its user as it goes: one line that is redrawn on a terminal, and plain lines at a calm rate in a
 * log. */
#pragma once

#include "run.h"
#include "simulation/simulation.h"

/* One that is {0} prints nothing, as on all ranks but the first. */
typedef struct {
  FILE *stream;
  bool redraws, line_is_open, checked_options;
  const Case *spec;
  const Simulation *simulation;
  double start_clock, start_time, next_clock;
  Diagnostics warnings; /* those given during the run */
} Progress;

/* Describe the run. */
void progress_begin(Progress *progress, const Case *spec, const Simulation *simulation, RunOptions options,
                    int working_ranks, int ranks);

/* After each step. */
void progress_update(Progress *progress);

/* `message` is a failure's, or NULL. */
void progress_end(Progress *progress, RunOutcome outcome, const char *directory, const char *message);
