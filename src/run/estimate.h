/* What a run will cost, judged from the case alone. Nothing large is allocated. */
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

/* "1.5 GB" and "3.2 hours", for messages: `describe_bytes(bytes).text`. */
typedef struct {
  char text[32];
} Quantity;

Quantity describe_bytes(double bytes);
Quantity describe_seconds(double seconds);
