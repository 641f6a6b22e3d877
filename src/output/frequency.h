/* The dominant frequency of a signal. Knows no MPI. */
#pragma once

/* In cycles per unit of time, from samples at increasing times that need not be evenly spaced. It is 0 if the signal is
 * constant, or if what dominates it is slower than one cycle in the whole record. */
double dominant_frequency(const double *times, const double *values, int count);

/* The same number of values, two or more, at even intervals from the first time to the last, interpolated linearly. */
void resample_evenly(const double *times, const double *values, int count, double *even);
