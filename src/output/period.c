/* The mismatch between the signals a(t) = s(t) and b(t) = s(t + τ), where both are recorded, is
 *
 *     d(τ) = Σ var(a − b) / Σ (var a + var b),
 *
 * summed over the signals. The period is its first deep minimum, as in de Cheveigné & Kawahara's (2002) YIN. Unlike a
 * spectrum's peak, that is exact for any waveform, and is the fundamental even where a harmonic is stronger. */
#include "period.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"
#include "frequency.h"

enum { SHORTEST_LAG = 2, FEWEST_SAMPLES = 12, MOST_MULTIPLES = 8, REFINEMENTS = 36 };

static const double LAG_RATIO = 1.02;      /* between the lags that are scanned */
static const double LONGEST_LAG = 2.0 / 3; /* of the record */
static const double UNLIKE = 0.5;          /* a mismatch that an oscillation passes within each period */

/* Evenly spaced samples, each signal less its straight line of best fit. Lags are counted in samples. */
typedef struct {
  int signal_count, count;
  double *values; /* signal after signal */
} PeriodRecord;

typedef struct {
  double lag, mismatch;
} Minimum;

/* Returns the variance that is left. */
static double remove_trend(double *values, int count)
{
  const double middle = (count - 1) / 2.0, first = values[0];
  double mean = 0, moment = 0, spread = 0, variance = 0;
  for (int k = 0; k < count; k++) {
    mean += (values[k] - first) / count;
    moment += (k - middle) * (values[k] - first);
    spread += (k - middle) * (k - middle);
  }
  for (int k = 0; k < count; k++) {
    values[k] -= first + mean + (k - middle) * moment / spread;
    variance += values[k] * values[k] / count;
  }
  return variance;
}

/* d(lag), with b interpolated by cubics. The lag is at least 1. */
static double mismatch(PeriodRecord record, double lag)
{
  const int whole = (int)lag, overlap = record.count - whole - 2;
  const double f = lag - whole;
  const double weight[4] = {-f * (f - 1) * (f - 2) / 6, (f + 1) * (f - 1) * (f - 2) / 2, -(f + 1) * f * (f - 2) / 2,
                            (f + 1) * f * (f - 1) / 6};
  double difference = 0, total = 0;
  for (int s = 0; s < record.signal_count; s++) {
    const double *early = record.values + (size_t)s * (size_t)record.count, *late = early + whole - 1;
    double sum_a = 0, sum_b = 0, squares = 0, squared_differences = 0;
    for (int k = 0; k < overlap; k++) {
      const double a = early[k];
      const double b =
          weight[0] * late[k] + weight[1] * late[k + 1] + weight[2] * late[k + 2] + weight[3] * late[k + 3];
      sum_a += a;
      sum_b += b;
      squares += a * a + b * b;
      squared_differences += (a - b) * (a - b);
    }
    difference += squared_differences - (sum_a - sum_b) * (sum_a - sum_b) / overlap;
    total += squares - (sum_a * sum_a + sum_b * sum_b) / overlap;
  }
  return total > 0 ? difference / total : 1;
}

/* Golden-section search within `margin` of a lag. */
static Minimum refine(PeriodRecord record, double lag, double margin)
{
  const double golden = (sqrt(5) - 1) / 2;
  double near = lag - margin, far = lag + margin;
  Minimum best = {.lag = near + golden * (far - near)};
  best.mismatch = mismatch(record, best.lag);
  for (int pass = 0; pass < REFINEMENTS; pass++) {
    Minimum trial = {.lag = near + golden * (best.lag - near)};
    trial.mismatch = mismatch(record, trial.lag);
    if (trial.mismatch < best.mismatch) {
      far = best.lag;
      best = trial;
    } else {
      near = far;
      far = trial.lag;
    }
  }
  return best;
}

/* Less than a period of overlap matches more easily by chance, so it must match better. The mismatch must also rise
 * again beyond the lag: the level stretches before and after a single manoeuvre match at every lag. */
static bool is_period(PeriodRecord record, Minimum minimum, double tolerance)
{
  const double periods_compared = fmin(1, record.count / minimum.lag - 1);
  return minimum.mismatch < tolerance * periods_compared * periods_compared &&
         mismatch(record, 1.1 * minimum.lag) > minimum.mismatch + 0.01;
}

/* Its lag is 0 if there is none. */
static Minimum first_repeat(PeriodRecord record, double tolerance)
{
  double lag = SHORTEST_LAG, before = 0, here = 0;
  bool has_differed = false;
  while (lag <= LAG_RATIO * LONGEST_LAG * record.count) {
    const double after = mismatch(record, LAG_RATIO * lag);
    if (has_differed && here < UNLIKE && here <= before && here < after) {
      const Minimum minimum = refine(record, lag, (LAG_RATIO - 1) * lag);
      if (is_period(record, minimum, tolerance)) return minimum;
    }
    has_differed |= here > UNLIKE;
    before = here;
    here = after;
    lag *= LAG_RATIO;
  }
  return (Minimum){0};
}

/* A weak fundamental leaves a small mismatch at its harmonic's period, and a far smaller one at a multiple of that. */
static double fundamental(PeriodRecord record, Minimum first, double tolerance)
{
  Minimum best = first;
  for (int n = 2; n <= MOST_MULTIPLES && n * first.lag <= LONGEST_LAG * record.count; n++) {
    if (best.mismatch < tolerance / 100) break;
    const Minimum multiple = refine(record, n * first.lag, first.lag / 4);
    if (multiple.mismatch < best.mismatch / 10) best = multiple;
  }
  return best.lag;
}

double signals_period(Signals signals, double least_rms, double tolerance)
{
  const int count = signals.sample_count;
  if (count < FEWEST_SAMPLES) return 0;
  const PeriodRecord record = {signals.signal_count, count,
                               ALLOCATE((size_t)signals.signal_count * (size_t)count, double)};
  double variance = 0;
  for (int s = 0; s < signals.signal_count; s++) {
    double *even = record.values + (size_t)s * (size_t)count;
    resample_evenly(signals.times, signals.values[s], count, even);
    variance += remove_trend(even, count);
  }
  const Minimum first = sqrt(variance) > least_rms ? first_repeat(record, tolerance) : (Minimum){0};
  const double lag = first.lag > 0 ? fundamental(record, first, tolerance) : 0;
  free(record.values);
  return lag * (signals.times[count - 1] - signals.times[0]) / (count - 1);
}
