/* Each is one complex FFT, whose real and imaginary parts hold different lines. The cosine transform reorders its line
 * first (Makhoul 1980). */
#include "line_transform.h"

#include "base/memory.h"
#include "base/vector.h"
#include "numerics/fft.h"

enum { BUNDLE = 2 * LANE_COUNT };

struct LineTransform {
  LineKind kind;
  int length;
  Fft fft;
  int *order;  /* the FFT's index for each point */
  Root *twist; /* mode k is (w·Z[k] + w̄·Z[n − k])/2, with w = cosine − i·sine */
};

LineTransform *line_transform_create(LineKind kind, int length)
{
  LineTransform *transform = ALLOCATE(1, LineTransform);
  *transform = (LineTransform){kind, length, fft_create(kind == LINE_SINE ? 2 * length : length), ALLOCATE(length, int),
                               ALLOCATE(length, Root)};
  for (int j = 0; j < length; j++) {
    const double angle = M_PI * j / (2 * length);
    transform->order[j] = kind != LINE_COSINE ? j : (j % 2 ? length - 1 - j / 2 : j / 2);
    transform->twist[j] = kind == LINE_COSINE ? (Root){cos(angle), sin(angle)} : (Root){1, -1};
  }
  return transform;
}

void line_transform_destroy(LineTransform *transform)
{
  if (!transform) return;
  fft_destroy(&transform->fft);
  free(transform->order);
  free(transform->twist);
  free(transform);
}

double line_transform_eigenvalue(const LineTransform *transform, int mode)
{
  const double half = sin(M_PI * mode / (transform->kind == LINE_HARTLEY ? transform->length : 2 * transform->length));
  return 4 * half * half;
}

/* Up to BUNDLE lines side by side. */
typedef struct {
  double *first;
  ptrdiff_t along, across;
  int count;
} Bundle;

INLINED Complex load(Bundle lines, int point)
{
  const double *at = lines.first + point * lines.along;
  const ptrdiff_t s = lines.across;
  if (lines.count == BUNDLE && s == 1) return (Complex){LANES_AT(at), LANES_AT(at + LANE_COUNT)};
  if (lines.count == BUNDLE)
    return (Complex){{at[0], at[s], at[2 * s], at[3 * s]}, {at[4 * s], at[5 * s], at[6 * s], at[7 * s]}};
  double some[BUNDLE] = {0};
  for (int n = 0; n < lines.count; n++) some[n] = at[n * s];
  return (Complex){LANES_AT(some), LANES_AT(some + LANE_COUNT)};
}

INLINED void store(Bundle lines, int point, Complex value)
{
  double *at = lines.first + point * lines.along;
  if (lines.count == BUNDLE && lines.across == 1) {
    LANES_AT(at) = value.re;
    LANES_AT(at + LANE_COUNT) = value.im;
    return;
  }
  for (int n = 0; n < LANE_COUNT; n++) {
    if (n < lines.count) at[n * lines.across] = value.re[n];
    if (n + LANE_COUNT < lines.count) at[(n + LANE_COUNT) * lines.across] = value.im[n];
  }
}

VECTORIZED static void bundle_to_modes(const LineTransform *transform, Bundle lines)
{
  const Fft *fft = &transform->fft;
  const int n = transform->length;
  for (int j = 0; j < n; j++) fft->data[transform->order[j]] = load(lines, j);
  fft_execute(fft);
  for (int k = 0; k < n; k++) {
    const Complex own = fft->data[fft->places[k]], mirror = fft->data[fft->places[k ? n - k : 0]];
    const Root twist = transform->twist[k];
    store(lines, k,
          complex_add_scaled(complex_scale(twist.cosine / 2, complex_add(own, mirror)), twist.sine / 2,
                             complex_times_i(complex_sub(mirror, own))));
  }
}

/* Z[k] = w̄·(X[k] − i·X[n − k]). */
INLINED Complex untwist(Root twist, Complex own, Complex mirror)
{
  const Complex turned = complex_sub(own, complex_times_i(mirror));
  return complex_add_scaled(complex_scale(twist.cosine, turned), twist.sine, complex_times_i(turned));
}

VECTORIZED static void bundle_from_cosines(const LineTransform *transform, Bundle lines)
{
  const Fft *fft = &transform->fft;
  const int n = transform->length;
  fft->data[0] = load(lines, 0);
  for (int k = 1; 2 * k <= n; k++) {
    const Complex own = load(lines, k), mirror = load(lines, n - k);
    fft->data[k] = untwist(transform->twist[k], own, mirror);
    fft->data[n - k] = untwist(transform->twist[n - k], mirror, own);
  }
  fft_execute(fft);
  for (int j = 0; j < n; j++) store(lines, j, fft->data[fft->places[j ? n - transform->order[j] : 0]]);
}

/* Through the odd extension. */
static void bundle_of_sines(const LineTransform *transform, Bundle lines, double factor)
{
  const Fft *fft = &transform->fft;
  const int n = transform->length;
  fft->data[0] = fft->data[n] = (Complex){0};
  for (int j = 1; j < n; j++) {
    fft->data[j] = load(lines, j);
    fft->data[2 * n - j] = complex_scale(-1, fft->data[j]);
  }
  fft_execute(fft);
  for (int k = 0; k < n; k++)
    store(lines, k, complex_scale(k ? factor : 0, complex_times_i(fft->data[fft->places[k]])));
}

void line_transform_apply(const LineTransform *transform, CuboidArray array, Cuboid part, int axis, bool is_backward)
{
  const int beside = axis == 0 ? 1 : 0, outer = 3 - axis - beside;
  int at[3] = {part.low[0], part.low[1], part.low[2]};
  for (at[outer] = part.low[outer]; at[outer] < part.high[outer]; at[outer]++)
    for (at[beside] = part.low[beside]; at[beside] < part.high[beside]; at[beside] += BUNDLE) {
      const int left = part.high[beside] - at[beside];
      const Bundle lines = {cuboid_at(array, at), cuboid_stride(array.box, axis), cuboid_stride(array.box, beside),
                            left < BUNDLE ? left : BUNDLE};
      if (transform->kind == LINE_SINE)
        bundle_of_sines(transform, lines, is_backward ? 1 : 0.5);
      else if (transform->kind == LINE_COSINE && is_backward)
        bundle_from_cosines(transform, lines);
      else
        bundle_to_modes(transform, lines);
    }
}
