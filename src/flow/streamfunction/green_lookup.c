/* An entry of K sums B′ over 4×4 faces of one marker and 4×4 of another. Those have only 7×7 distinct offsets, and the
 * weight of an offset is the product of one correlation along each axis. Between distant markers B′ is so smooth that
 * 4×4 offsets do as well, with weights that have the correlations' first three moments. */
#include "base/simd.h"
#include "green_tables.h"

enum { SPAN = 2 * KERNEL_WIDTH - 1, PADDED_SPAN = 8 };

/* In cells. The shorter sum errs by under 1e-7 of K's diagonal here, and that falls as the sixth power. */
enum { DISTANT = 32 };

/* The four entries of a pair, in the order 2·component + pushed, are worked on side by side. */
enum { ENTRY_COUNT = AXIS_COUNT * AXIS_COUNT };
_Static_assert((int)LANE_COUNT == (int)ENTRY_COUNT, "one lane for each entry");

/* Weights with zeros on both sides, so that every shift of them can be loaded as a whole. */
typedef struct {
  int first;
  double weight[PADDED_SPAN + KERNEL_WIDTH];
} Padded;

/* What stays the same along a row. */
typedef struct {
  const double *centre[ENTRY_COUNT];
  long stride;
  Reach period;
  Padded padded[AXIS_COUNT][AXIS_COUNT];
  Lanes cumulant[CUMULANT_COUNT][AXIS_COUNT];
} Row;

/* The nearest of an offset's periodic images. */
INLINED long nearest(long offset, int period)
{
  return period > 0 ? offset - period * lround((double)offset / period) : offset;
}

INLINED const double *table_at(const Row *row, int entry, long i, long j)
{
  return row->centre[entry] + nearest(j, row->period.y) * row->stride + nearest(i, row->period.x);
}

INLINED void correlate(const Padded *marker, const Weights *other, double *sum)
{
  for (int k = 0; k < PADDED_SPAN; k += LANE_COUNT) {
    const double *shifted = marker->weight + k;
    LANES_AT(sum + k) = (other->weight[0] * LANES_AT(shifted) + other->weight[1] * LANES_AT(shifted + 1)) +
                        (other->weight[2] * LANES_AT(shifted + 2) + other->weight[3] * LANES_AT(shifted + 3));
  }
}

/* The entry is the sum of the lanes of `terms`. */
INLINED void weigh_near(const Row *row, int entry, const KernelWeights *tensor, Lanes *terms)
{
  const Padded *marker = row->padded[entry / 2];
  const Weights *other = tensor->along[entry % 2];
  const double *corner = table_at(row, entry, marker[AXIS_X].first - other[AXIS_X].first - SPAN / 2,
                                  marker[AXIS_Y].first - other[AXIS_Y].first - SPAN / 2);
  double along_x[PADDED_SPAN], along_y[PADDED_SPAN];
  correlate(&marker[AXIS_X], &other[AXIS_X], along_x);
  correlate(&marker[AXIS_Y], &other[AXIS_Y], along_y);
  Lanes left = {0}, right = {0};
#pragma GCC unroll 8
  for (int j = 0; j < SPAN; j++) {
    left += along_y[j] * LANES_AT(corner + j * row->stride);
    right += along_y[j] * LANES_AT(corner + j * row->stride + LANE_COUNT);
  }
  *terms = left * LANES_AT(along_x) + right * LANES_AT(along_x + LANE_COUNT);
}

/* Write the sums of four vectors' lanes as the 2×2 block of K for the nth marker. */
INLINED void store_sums(const Lanes *terms, double *const rows[AXIS_COUNT], int n)
{
#pragma GCC unroll 2
  for (int component = 0; component < AXIS_COUNT; component++) {
    const Lanes a = terms[2 * component], b = terms[2 * component + 1];
    const Lanes pairs = (Lanes){a[0], b[0], a[2], b[2]} + (Lanes){a[1], b[1], a[3], b[3]};
    rows[component][2L * n] = pairs[0] + pairs[2];
    rows[component][2L * n + 1] = pairs[1] + pairs[3];
  }
}

typedef int WholeLanes __attribute__((vector_size(LANE_COUNT * sizeof(int))));

/* Lagrange's cubic weights on the offsets base − 1, ..., base + 2, averaged over the correlation. */
typedef struct {
  WholeLanes base;
  Lanes weight[KERNEL_WIDTH];
} Cubic;

/* A number for each pushed component, in the order of the four entries. */
#define BOTH_TWICE(pair) ((Lanes){(pair)[0], (pair)[1], (pair)[0], (pair)[1]})

INLINED void match_moments(const Row *row, const KernelWeights *other, int axis, Cubic *cubic)
{
  /* Conversion to int rounds towards zero, so it gives the floor of an offset that this has made positive. */
  enum { BIAS = 1 << 30 };
  const Lanes mean = row->cumulant[MEAN][axis] - BOTH_TWICE(other->cumulant[MEAN][axis]),
              variance = row->cumulant[VARIANCE][axis] + BOTH_TWICE(other->cumulant[VARIANCE][axis]);
  cubic->base = __builtin_convertvector(mean + (double)BIAS, WholeLanes) - BIAS;
  const Lanes m1 = mean - __builtin_convertvector(cubic->base, Lanes), m2 = m1 * m1 + variance;
  const Lanes m3 = m1 * (m2 + 2 * variance) + (row->cumulant[SKEW][axis] - BOTH_TWICE(other->cumulant[SKEW][axis]));
  cubic->weight[3] = (m3 - m1) * (1.0 / 6);
  cubic->weight[2] = 0.5 * (m2 - m3) + m1;
  cubic->weight[0] = 0.5 * (m2 - m1) - cubic->weight[3];
  cubic->weight[1] = 1 - m2 + 3 * cubic->weight[3];
}

/* A look-up between distant markers, with the table still to be read. */
typedef struct {
  int n;
  const double *corner[ENTRY_COUNT];
  Cubic x, y;
} Distant;

INLINED void plan_distant(const Row *row, const KernelWeights *others, int n, Distant *pair)
{
  pair->n = n;
  match_moments(row, &others[n], AXIS_X, &pair->x);
  match_moments(row, &others[n], AXIS_Y, &pair->y);
#pragma GCC unroll 4
  for (int entry = 0; entry < ENTRY_COUNT; entry++)
    pair->corner[entry] = table_at(row, entry, pair->x.base[entry] - 1L, pair->y.base[entry] - 1L);
}

INLINED void weigh_distant(const Distant *pair, long stride, int entry, Lanes *terms)
{
  const Lanes *x = pair->x.weight, *y = pair->y.weight;
  const double *corner = pair->corner[entry];
  *terms = ((y[0][entry] * LANES_AT(corner) + y[1][entry] * LANES_AT(corner + stride)) +
            (y[2][entry] * LANES_AT(corner + 2 * stride) + y[3][entry] * LANES_AT(corner + 3 * stride))) *
           (Lanes){x[0][entry], x[1][entry], x[2][entry], x[3][entry]};
}

INLINED void begin_row(const GreenTables *tables, const KernelWeights *marker, Row *row)
{
  /* v from u is the same function of the offset as u from v, but the faces are numbered from other corners. */
  const double *const *centre = tables->centre;
  *row = (Row){.centre = {centre[TABLE_XX], centre[TABLE_XY], centre[TABLE_XY] - tables->stride + 1, centre[TABLE_YY]},
               .stride = tables->stride,
               .period = tables->period};
  for (int axis = 0; axis < AXIS_COUNT; axis++) {
    for (int component = 0; component < AXIS_COUNT; component++) {
      const Weights *weights = &marker->along[component][axis];
      row->padded[component][axis].first = weights->first;
      memcpy(row->padded[component][axis].weight + SPAN / 2, weights->weight, sizeof weights->weight);
    }
    for (int k = 0; k < CUMULANT_COUNT; k++) {
      const double *pair = marker->cumulant[k][axis];
      row->cumulant[k][axis] = (Lanes){pair[0], pair[0], pair[1], pair[1]};
    }
  }
}

INLINED bool are_distant(const GreenTables *tables, const KernelWeights *marker, const KernelWeights *other)
{
  const Weights *here = marker->along[AXIS_X], *there = other->along[AXIS_X];
  const long i = nearest(here[AXIS_X].first - there[AXIS_X].first, tables->period.x);
  const long j = nearest(here[AXIS_Y].first - there[AXIS_Y].first, tables->period.y);
  return tables->is_smooth && i * i + j * j >= DISTANT * DISTANT;
}

/* Distant pairs are planned in batches, so that no read of the table waits for the arithmetic that finds its place. */
VECTORIZED static void fill_rows(const GreenTables *tables, const KernelWeights *marker, const KernelWeights *others,
                                 int count, double *const rows[AXIS_COUNT])
{
  enum { BATCH = 32 };
  Row row;
  Distant distant[BATCH];
  Lanes terms[ENTRY_COUNT];
  begin_row(tables, marker, &row);
  for (int first = 0; first < count; first += BATCH) {
    Distant *end = distant;
    for (int n = first; n < PetscMin(first + BATCH, count); n++) {
      if (are_distant(tables, marker, &others[n])) {
        plan_distant(&row, others, n, end++);
        continue;
      }
#pragma GCC unroll 4
      for (int entry = 0; entry < ENTRY_COUNT; entry++) weigh_near(&row, entry, &others[n], &terms[entry]);
      store_sums(terms, rows, n);
    }
    for (const Distant *pair = distant; pair < end; pair++) {
#pragma GCC unroll 4
      for (int entry = 0; entry < ENTRY_COUNT; entry++) weigh_distant(pair, row.stride, entry, &terms[entry]);
      store_sums(terms, rows, pair->n);
    }
  }
}

void tables_fill_rows(const GreenTables *tables, const KernelWeights *marker, const KernelWeights *others, int count,
                      double *const rows[AXIS_COUNT])
{
  fill_rows(tables, marker, others, count, rows);
}
