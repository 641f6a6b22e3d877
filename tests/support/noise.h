#pragma once

#include <math.h>

/* Between −1 and 1, with no pattern, and the same on every rank. */
static inline double noise(int a, int b, int c)
{
  return fmod(1e4 * sin(1 + 17.3 * a + 71.9 * b + 131.1 * c), 1);
}
