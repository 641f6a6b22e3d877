/* The highest peak of the Hann-windowed spectrum, refined by a least-squares fit of a + b·cos ωt + c·sin ωt. The fit is
 * exact for a sinusoid even over two or three cycles, where the peak itself is pulled aside by its mirror image.
 * scripts/python/alula/signals.py does the same for a run that has no summary yet, and a test compares the two. */
#include "frequency.h"

#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

enum { FEWEST_SAMPLES = 4, PADDING = 2, REFINEMENTS = 32 };

/* Variation below this fraction of the mean is rounding. */
static const double ROUNDING = 1e-12;

/* Evenly spaced samples, with the window's weights, which add up to 1. */
typedef struct {
  int count;
  double *value, *weight;
} FrequencyRecord;

void resample_evenly(const double *times, const double *values, int count, double *even)
{
  const int last = count - 1;
  for (int k = 0, before = 0; k <= last; k++) {
    const double time = times[0] + (times[last] - times[0]) * k / last;
    while (before + 1 < last && times[before + 1] < time) before++;
    const double fraction = (time - times[before]) / (times[before + 1] - times[before]);
    even[k] = values[before] + fraction * (values[before + 1] - values[before]);
  }
}

/* Returns whether anything is left. */
static bool remove_mean(FrequencyRecord record)
{
  double offset = 0, largest = 0;
  const double first = record.value[0];
  for (int k = 0; k < record.count; k++) offset += record.weight[k] * (record.value[k] - first);
  for (int k = 0; k < record.count; k++) {
    record.value[k] -= first + offset;
    largest = fmax(largest, fabs(record.value[k]));
  }
  return largest > ROUNDING * fabs(first + offset);
}

/* In cycles per record. */
static double spectral_peak(FrequencyRecord record)
{
  int size = 1;
  while (size < PADDING * record.count) size *= 2;
  double *signal = ALLOCATE(size, double);
  fftw_complex *spectrum = ALLOCATE(size / 2 + 1, fftw_complex);
  fftw_plan plan = fftw_plan_dft_r2c_1d(size, signal, spectrum, FFTW_ESTIMATE);
  for (int k = 0; k < record.count; k++) signal[k] = record.weight[k] * record.value[k];
  fftw_execute(plan);
  int peak = 1;
  double height = 0;
  for (int k = 1; k <= size / 2; k++) {
    const double power = creal(spectrum[k]) * creal(spectrum[k]) + cimag(spectrum[k]) * cimag(spectrum[k]);
    if (power > height) peak = k, height = power;
  }
  fftw_destroy_plan(plan);
  free(spectrum);
  free(signal);
  return (double)peak * record.count / size;
}

/* The variance that the best sinusoid of this many cycles per record explains. */
static double explained_variance(FrequencyRecord record, double cycles)
{
  const double complex turn = cexp(2 * M_PI * I * cycles / record.count);
  double complex phase = 1;
  double c = 0, s = 0, cc = 0, cs = 0, ss = 0, yc = 0, ys = 0;
  for (int k = 0; k < record.count; k++, phase *= turn) {
    const double wc = record.weight[k] * creal(phase), ws = record.weight[k] * cimag(phase);
    c += wc, s += ws;
    cc += wc * creal(phase), cs += wc * cimag(phase), ss += ws * cimag(phase);
    yc += wc * record.value[k], ys += ws * record.value[k];
  }
  cc -= c * c, cs -= c * s, ss -= s * s;
  const double determinant = cc * ss - cs * cs;
  return determinant > ROUNDING ? (ss * yc * yc - 2 * cs * yc * ys + cc * ys * ys) / determinant : 0;
}

/* Golden-section search within the peak's main lobe. */
static double refine(FrequencyRecord record, double peak)
{
  const double golden = (sqrt(5) - 1) / 2;
  double near = fmax(peak - 1, 0.25), far = fmin(peak + 1, record.count / 2.0);
  double best = near + golden * (far - near), best_variance = explained_variance(record, best);
  for (int pass = 0; pass < REFINEMENTS; pass++) {
    const double trial = near + golden * (best - near), variance = explained_variance(record, trial);
    if (variance > best_variance)
      far = best, best = trial, best_variance = variance;
    else
      near = far, far = trial;
  }
  return best;
}

double dominant_frequency(const double *times, const double *values, int count)
{
  if (count < FEWEST_SAMPLES) return 0;
  const FrequencyRecord record = {count, ALLOCATE(count, double), ALLOCATE(count, double)};
  resample_evenly(times, values, count, record.value);
  for (int k = 0; k < count; k++) record.weight[k] = (1 - cos(2 * M_PI * (k + 0.5) / count)) / count;
  const double cycles = remove_mean(record) ? refine(record, spectral_peak(record)) : 0;
  free(record.weight);
  free(record.value);
  const double duration = (times[count - 1] - times[0]) * count / (count - 1);
  return cycles > 0.95 ? cycles / duration : 0; /* one whole cycle, give or take the fit's error */
}
