/* What a run will cost and what is unwise about it, judged from the case alone. Nothing large is allocated. */
#pragma once

#include "case/case.h"
#include "parallel/failure.h"

/* What the libraries and MPI's buffers occupy in each rank. It is part of `repeated_bytes`. */
#define ESTIMATE_PROGRAM_BYTES 55e6

typedef struct {
  int markers;
  double speed;     /* a first guess at the largest |u| + |v| */
  double time_step; /* the first, if it is automatic */
  double steps;
  double divided_bytes, divided_seconds;   /* the flow's, which the ranks share out; seconds are for the whole run */
  double repeated_bytes, repeated_seconds; /* the program's, the bodies' and the coupler's, which every rank has */
  int most_ranks;
} Estimate;

/* `spec` must have passed preflight_check. Knows no MPI. */
Estimate estimate_run(const Case *spec);

/* Only the memory, and as if there were no bodies. It takes no time and needs no preflight_check, which is slow on a
 * grid that is far too fine. */
Estimate estimate_flow_memory(const Case *spec);

/* The memory of each rank, and the run's duration, on this many ranks. */
double estimate_rank_bytes(const Estimate *estimate, int ranks);
double estimate_seconds(const Estimate *estimate, int ranks);

/* Add warnings about a coarse boundary layer, a tight domain and a risky step. Knows no MPI. */
void estimate_advise(const Case *spec, const Estimate *estimate, Diagnostics *found);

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

/* "1.5 GB" and "3.2 hours", for messages: `describe_bytes(bytes).text`. */
typedef struct {
  char text[32];
} Quantity;

Quantity describe_bytes(double bytes);
Quantity describe_seconds(double seconds);
