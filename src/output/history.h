/* history.csv: one row a step. Used on one rank. */
#pragma once

#include "csv.h"
#include "simulation/simulation.h"

/* The columns that come first. */
enum { HISTORY_STEP, HISTORY_TIME };

/* The columns, and the last step's row, with no file. */
void history_name_columns(const Case *spec, CsvColumns *columns);
void history_fill_row(const Case *spec, const Simulation *simulation, double *values);

/* Start one as {0}, and close it even if opening fails. */
typedef struct {
  char *path;
  CsvColumns columns;
  double *row;
  bool *is_position; /* for each column: whether it is a coordinate of a body, or of a point of one */
  CsvWriter *file;
} History;

/* Start the file or, if the simulation has taken steps, cut it back to them. */
PetscErrorCode history_open(History *history, const char *directory, const Case *spec, const Simulation *simulation);
void history_record(History *history, const Case *spec, const Simulation *simulation);
void history_close(History *history);
