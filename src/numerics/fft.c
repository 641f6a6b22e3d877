/* Cooley and Tukey's algorithm in place, by decimation in frequency. A stage of radix p splits a transform into p that
 * are p times shorter. */
#include "fft.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

/* The even radices come first, so that the costliest is last, where there are no twiddle factors. */
static void factorize(Fft *fft)
{
  int rest = fft->n;
  for (; rest % 4 == 0; rest /= 4) fft->radices[fft->stage_count++] = 4;
  for (int radix = 2; rest > 1; radix++)
    for (; rest % radix == 0; rest /= radix) fft->radices[fft->stage_count++] = radix;
}

/* k with its digits reversed. */
static int find_place(const Fft *fft, int k)
{
  int place = 0;
  for (int stage = 0; stage < fft->stage_count; stage++) {
    place = place * fft->radices[stage] + k % fft->radices[stage];
    k /= fft->radices[stage];
  }
  return place;
}

Fft fft_create(int n)
{
  Fft fft = {.n = n, .roots = ALLOCATE(n, Root), .places = ALLOCATE(n, int), .data = ALLOCATE(n, Complex)};
  factorize(&fft);
  fft.circle = ALLOCATE(fft.radices[fft.stage_count - 1], Root);
  fft.folded = ALLOCATE(fft.radices[fft.stage_count - 1], Complex);
  for (int k = 0; k < n; k++) {
    fft.roots[k] = (Root){cos(2 * M_PI * k / n), sin(2 * M_PI * k / n)};
    fft.places[k] = find_place(&fft, k);
  }
  return fft;
}

void fft_destroy(Fft *fft)
{
  free(fft->roots);
  free(fft->places);
  free(fft->data);
  free(fft->circle);
  free(fft->folded);
}

/* A transform of a few points, whose result r is then turned back by the angle of roots[r·turn]. */
typedef struct {
  Complex *points;
  long gap; /* between the points */
  const Root *roots;
  long turn;
  bool turns; /* whether `turn` is not 0, for the compiler */
} Butterfly;

INLINED void put(Butterfly b, long r, Complex y)
{
  const Root w = b.roots[r * b.turn];
  if (!b.turns)
    b.points[r * b.gap] = y;
  else
    b.points[r * b.gap] = (Complex){w.cosine * y.re + w.sine * y.im, w.cosine * y.im - w.sine * y.re};
}

INLINED void two_points(Butterfly b)
{
  const Complex x0 = b.points[0], x1 = b.points[b.gap];
  b.points[0] = complex_add(x0, x1);
  put(b, 1, complex_sub(x0, x1));
}

INLINED void four_points(Butterfly b)
{
  const Complex x0 = b.points[0], x1 = b.points[b.gap], x2 = b.points[2 * b.gap], x3 = b.points[3 * b.gap];
  const Complex even_sum = complex_add(x0, x2), even_difference = complex_sub(x0, x2);
  const Complex odd_sum = complex_add(x1, x3), odd_difference = complex_times_i(complex_sub(x1, x3));
  b.points[0] = complex_add(even_sum, odd_sum);
  put(b, 1, complex_sub(even_difference, odd_difference));
  put(b, 2, complex_sub(even_sum, odd_sum));
  put(b, 3, complex_add(even_difference, odd_difference));
}

/* Points q and p − q share their cosines and sines, as do results r and p − r. `circle` has the angles 2πk/p. */
INLINED void odd_points(Butterfly b, long p, const Root *circle, Complex *folded)
{
  const Complex x0 = b.points[0];
  Complex total = x0;
#pragma GCC unroll 3
  for (long q = 1; q <= p / 2; q++) {
    folded[q] = complex_add(b.points[q * b.gap], b.points[(p - q) * b.gap]);
    folded[p - q] = complex_sub(b.points[q * b.gap], b.points[(p - q) * b.gap]);
    total = complex_add(total, folded[q]);
  }
  b.points[0] = total;
#pragma GCC unroll 3
  for (long r = 1; r <= p / 2; r++) {
    Complex even = complex_add_scaled(x0, circle[r].cosine, folded[1]);
    Complex odd = complex_scale(circle[r].sine, folded[p - 1]);
    long angle = r;
#pragma GCC unroll 2
    for (long q = 2; q <= p / 2; q++) {
      angle += angle + r < p ? r : r - p;
      even = complex_add_scaled(even, circle[angle].cosine, folded[q]);
      odd = complex_add_scaled(odd, circle[angle].sine, folded[p - q]);
    }
    put(b, r, complex_sub(even, complex_times_i(odd)));
    put(b, p - r, complex_add(even, complex_times_i(odd)));
  }
}

INLINED void butterfly(Butterfly b, long p, const Root *circle, Complex *folded)
{
  if (p == 2)
    two_points(b);
  else if (p == 4)
    four_points(b);
  else
    odd_points(b, p, circle, folded);
}

/* Split every transform of `length` points among the `count` points at `data`. */
INLINED void split(const Fft *fft, long p, long length, Complex *data, long count, Root *circle, Complex *folded)
{
  const Root *roots = fft->roots;
  const long gap = length / p, step = fft->n / length;
  for (long k = 0; k < p; k++) circle[k] = roots[k * gap * step];
  for (Complex *first = data; first < data + count; first += length) {
    butterfly((Butterfly){first, gap, roots, 0, false}, p, circle, folded);
    for (long j = 1; j < gap; j++) butterfly((Butterfly){first + j, gap, roots, j * step, true}, p, circle, folded);
  }
}

/* The common radices are spelt out so that each is compiled with its points in registers. */
VECTORIZED static void run_stage(const Fft *fft, long p, long length, Complex *data, long count)
{
  Root circle[7];
  Complex folded[7];
  if (p == 2)
    split(fft, 2, length, data, count, circle, folded);
  else if (p == 3)
    split(fft, 3, length, data, count, circle, folded);
  else if (p == 4)
    split(fft, 4, length, data, count, circle, folded);
  else if (p == 5)
    split(fft, 5, length, data, count, circle, folded);
  else if (p == 7)
    split(fft, 7, length, data, count, circle, folded);
  else
    split(fft, p, length, data, count, fft->circle, fft->folded);
}

/* After the first stage, each part is finished while it is in the cache. */
void fft_execute(const Fft *fft)
{
  const long part = fft->n / fft->radices[0];
  run_stage(fft, fft->radices[0], fft->n, fft->data, fft->n);
  for (long first = 0; first < fft->n; first += part)
    for (long stage = 1, length = part; stage < fft->stage_count; length /= fft->radices[stage++])
      run_stage(fft, fft->radices[stage], length, fft->data + first, part);
}
