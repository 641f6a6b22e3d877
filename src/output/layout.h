/* The files in a run's directory, and the versions of their formats. docs/output.md describes each. */
#pragma once

#include "results.h"

#define CASE_FILE "case.yaml"
#define HISTORY_FILE "history.csv"
#define PROBES_FILE "probes.csv"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint.h5"
#define SNAPSHOT_DIRECTORY "snapshots"
#define FLOW_XDMF_FILE "flow.xdmf"
#define BODIES_XDMF_FILE "bodies.xdmf"
#define MEAN_FILE "mean.h5"
#define MEAN_XDMF_FILE "mean.xdmf"

/* Names with a number in them. */
#define SNAPSHOT_PATTERN SNAPSHOT_DIRECTORY "/%06ld.h5"
#define EARLIER_PROBES_PATTERN "probes-until-%06ld.csv"

/* The summary's version is also that of the CSV files beside it. */
enum { SUMMARY_FORMAT = 1, SNAPSHOT_FORMAT = 1 };

/* None of these is collective. */

PetscErrorCode layout_write_case(const char *directory, const Case *spec);

/* Remove what only the end of a run writes, unfinished files, and the snapshots from `first_snapshot` on. */
PetscErrorCode layout_rewind(const char *directory, long first_snapshot);
