/* The memory that a job may use, and the refusal of a run that needs more. */
#pragma once

#include "estimate.h"

/* FAILURE_INPUT if any rank or node has less memory than it needs. A node has its physical memory, or its control
 * group's limit, or $ALULA_MEMORY_MEGABYTES if that is set. A rank has what its ulimit leaves. Each rank gives its own
 * need, and `subject` starts the message: "FILE: the run". Collective. */
PetscErrorCode memory_require(MPI_Comm comm, double rank_bytes, const char *subject);

/* Whether one rank alone would need more than this node has. Not collective. */
bool memory_is_exceeded(double rank_bytes);

/* memory_require for one run on `ranks` ranks, of which those of `comm` are the first. Collective. */
PetscErrorCode estimate_require_memory(MPI_Comm comm, const Case *spec, const Estimate *estimate, int ranks);

/* What comes before a single run on `comm`: refuse it if it cannot fit in memory, else add the advice to the first
 * rank's warnings. Collective. */
PetscErrorCode estimate_admit(MPI_Comm comm, const Case *spec, Diagnostics *warnings);
