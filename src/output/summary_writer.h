/* Writing summary.json. Used on one rank. */
#pragma once

#include "history.h"
#include "results.h"

typedef struct {
  double largest, total; /* over the ranks */
} PeakMemory;

/* This process's, in bytes. */
double peak_memory_bytes(void);

PetscErrorCode summary_write(const char *directory, const Case *spec, const Simulation *simulation,
                             const History *history, Ending ending, PeakMemory memory);
