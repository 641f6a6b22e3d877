/* sweep.json, which records what each run's number stands for. For one rank to call. */
#pragma once

#include "state.h"

typedef enum {
  MANIFEST_ABSENT,
  MANIFEST_DAMAGED,
  MANIFEST_OTHER_RUNS,
  MANIFEST_OTHER_PHYSICS,
  MANIFEST_FEWER_RUNS, /* the sweep only adds runs after those listed */
  MANIFEST_SAME
} ManifestMatch;

typedef struct {
  ManifestMatch match;
  char difference[400]; /* a clause for a message */
} ManifestComparison;

#define SWEEP_MANIFEST_NAME "sweep.json"

/* Physics is compared only if the sweep has any. */
ManifestComparison sweep_compare_manifest(const Sweep *sweep);
PetscErrorCode sweep_write_manifest(const Sweep *sweep);
