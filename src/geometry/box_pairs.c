/* The boxes are sorted into bins, about one for each. A pair is listed by the bin that holds the lowest corner of its
 * overlap. Along a periodic axis the bins cover one period, and a box is in them once for each of its images there. */
#include "box_pairs.h"

#include "base/memory.h"

typedef struct {
  int bins[MAX_DIMENSION];
  double low[MAX_DIMENSION], width[MAX_DIMENSION], period[MAX_DIMENSION];
} Binning;

/* Along each axis, counted on through the periodic images. */
typedef struct {
  long along[MAX_DIMENSION];
} BinIndex;

typedef struct {
  int box, next; /* one more than an index; 0 ends a bin's list */
  BinIndex bin;
} Tenant;

static bool is_usable(Bounds box)
{
  const double limit = 1e100;
  return box.low.x <= box.high.x && vector_sum_norm(box.low) + vector_sum_norm(box.high) < limit;
}

static Binning choose_bins(const Bounds *boxes, int count, int dimension, Vector period)
{
  Bounds all = bounds_empty();
  for (int b = 0; b < count; b++)
    if (is_usable(boxes[b])) all = bounds_include(bounds_include(all, boxes[b].low), boxes[b].high);
  double extent[MAX_DIMENSION], volume = 1;
  for (int axis = 0; axis < dimension; axis++) {
    const double repeat = vector_component(period, axis);
    volume *= extent[axis] = repeat > 0 ? repeat : vector_component(bounds_size(all), axis);
  }
  Binning binning = {.bins = {1, 1, 1}, .width = {1, 1, 1}};
  for (int axis = 0; axis < dimension && is_usable(all); axis++) {
    binning.bins[axis] = (int)fmin(fmax(extent[axis] / pow(volume / count, 1.0 / dimension), 1), count);
    binning.low[axis] = vector_component(all.low, axis);
    binning.period[axis] = vector_component(period, axis);
    if (extent[axis] > 0) binning.width[axis] = extent[axis] / binning.bins[axis];
  }
  return binning;
}

static BinIndex bin_at(const Binning *binning, Vector point)
{
  BinIndex index;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    const double bin = floor((vector_component(point, axis) - binning->low[axis]) / binning->width[axis]);
    index.along[axis] = (long)(binning->period[axis] > 0 ? bin : fmin(bin, binning->bins[axis] - 1));
  }
  return index;
}

/* The bins from `low` to `high`, in turn. */
static bool next_bin(BinIndex *bin, BinIndex low, BinIndex high)
{
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    if (++bin->along[axis] <= high.along[axis]) return true;
    bin->along[axis] = low.along[axis];
  }
  return false;
}

static int wrapped_bin(const Binning *binning, BinIndex bin)
{
  int index = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    index = index * binning->bins[axis] + (int)(bin.along[axis] % binning->bins[axis]);
  return index;
}

static void compare(const Binning *binning, const Bounds *boxes, const Tenant *a, const Tenant *b, BoxPairs *pairs)
{
  const BinIndex a_low = bin_at(binning, boxes[a->box].low), b_low = bin_at(binning, boxes[b->box].low);
  Vector shift = {0};
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    if (a->bin.along[axis] != a_low.along[axis] && b->bin.along[axis] != b_low.along[axis]) return;
    const long periods = (a->bin.along[axis] - b->bin.along[axis]) / binning->bins[axis];
    shift = vector_with(shift, axis, (double)periods * binning->period[axis]);
  }
  const Vector low = vector_max(boxes[a->box].low, vector_add(boxes[b->box].low, shift));
  const Vector high = vector_min(boxes[a->box].high, vector_add(boxes[b->box].high, shift));
  if (a->box == b->box || !bounds_contain((Bounds){low, high}, low)) return;
  if (pairs->count == pairs->capacity) {
    pairs->capacity = 2 * pairs->capacity + 8;
    pairs->items = reallocate(pairs->items, (size_t)pairs->capacity, sizeof(BoxPair));
  }
  pairs->items[pairs->count++] = (BoxPair){a->box, b->box, shift};
}

static int compare_pairs(const void *one, const void *other)
{
  const BoxPair *a = one, *b = other;
  if (a->first != b->first) return a->first - b->first;
  if (a->second != b->second) return a->second - b->second;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    const double difference = vector_component(vector_sub(a->shift, b->shift), axis);
    if (difference != 0) return difference < 0 ? -1 : 1;
  }
  return 0;
}

BoxPairs box_pairs_find(const Bounds *boxes, int count, int dimension, Vector period)
{
  BoxPairs pairs = {0};
  if (count < 2) return pairs;
  const Binning binning = choose_bins(boxes, count, dimension, period);
  int *heads = ALLOCATE((size_t)binning.bins[0] * (size_t)binning.bins[1] * (size_t)binning.bins[2], int);
  Tenant *tenants = NULL;
  int tenant_count = 0, capacity = 0;
  for (int b = 0; b < count; b++) {
    if (!is_usable(boxes[b])) continue;
    const BinIndex low = bin_at(&binning, boxes[b].low), high = bin_at(&binning, boxes[b].high);
    BinIndex bin = low;
    do {
      if (tenant_count == capacity) {
        capacity = 2 * capacity + count;
        tenants = reallocate(tenants, (size_t)capacity, sizeof(Tenant));
      }
      int *head = &heads[wrapped_bin(&binning, bin)];
      Tenant *tenant = &tenants[tenant_count];
      *tenant = (Tenant){b, *head, bin};
      for (int link = *head; link; link = tenants[link - 1].next)
        compare(&binning, boxes, &tenants[link - 1], tenant, &pairs);
      *head = ++tenant_count;
    } while (next_bin(&bin, low, high));
  }
  free(heads);
  free(tenants);
  if (pairs.count > 1) qsort(pairs.items, (size_t)pairs.count, sizeof(BoxPair), compare_pairs);
  return pairs;
}
