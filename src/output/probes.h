/* probes.csv: the flow at the case's named points. */
#pragma once

#include "csv.h"
#include "simulation/simulation.h"

/* Start one as {0}. Only the rank that writes opens it. */
typedef struct {
  CsvWriter *file;
} Probes;

/* Start the file, or cut it back to `last_time` if the run resumes after `step`. Not collective. */
PetscErrorCode probes_open(Probes *probes, const char *directory, const Case *spec, long step, double last_time);

/* Collective. */
PetscErrorCode probes_record(Probes *probes, const Case *spec, Simulation *simulation);
