/* The times at which the preflight looks ahead. */
#pragma once

#include "case/case.h"

enum { TIME_SAMPLES = 1024 };

/* From 0 to the end as `sample` goes from 0 to TIME_SAMPLES. The golden ratio jitters the times between, so that no
 * periodic motion is always caught at one phase. */
static inline double sample_time(const Case *spec, int sample)
{
  const double jitter = sample < TIME_SAMPLES ? fmod(sample * (sqrt(5) - 1) / 2, 1) : 0;
  return spec->time.end * (sample + jitter) / TIME_SAMPLES;
}
