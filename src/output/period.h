/* The period of a set of signals: the shortest lag after which they all repeat. Knows no MPI. */
#pragma once

/* Signals in the same units, sampled at the same increasing times, which need not be evenly spaced. */
typedef struct {
  const double *times;
  const double *const *values; /* [signal][sample] */
  int signal_count, sample_count;
} Signals;

/* Signals may drift at a steady rate as they repeat. The record must hold one and a half periods. Returns 0 if their
 * r.m.s. about that drift is `least_rms` or less, or if no lag brings the mismatch under `tolerance`. The mismatch is
 * 0 for signals that repeat exactly, and about 1 for unrelated ones. */
double signals_period(Signals signals, double least_rms, double tolerance);
