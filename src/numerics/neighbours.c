#include "neighbours.h"

#include "base/memory.h"
#include "base/vector.h"

/* Bins as wide as the distance, with an empty one all round, each holding a linked list of points. */
typedef struct {
  const double *points;
  int dimension, count;
  Vector low;
  double width;
  int stride[MAX_DIMENSION + 1]; /* between bins along each axis, and then their number */
  int *head, *next;              /* one more than an index; 0 ends a list */
} Bins;

static int bin_of(const Bins *bins, int point)
{
  const Vector offset = vector_sub(vector_load(bins->points, bins->dimension, point), bins->low);
  int bin = 0;
  for (int axis = 0; axis < bins->dimension; axis++)
    bin += (int)(vector_component(offset, axis) / bins->width + 1) * bins->stride[axis];
  return bin;
}

/* The bins span all the points, and hold the first `held`. */
static Bins fill_bins(const double *points, int dimension, int count, int held, double width)
{
  const Bounds bounds = bounds_of_points(points, dimension, count);
  Bins bins = {
      .points = points, .dimension = dimension, .count = count, .low = bounds.low, .width = width, .stride = {1}};
  for (int axis = 0; axis < dimension; axis++)
    bins.stride[axis + 1] = bins.stride[axis] * ((int)(vector_component(bounds_size(bounds), axis) / width + 1) + 2);
  bins.head = ALLOCATE(bins.stride[dimension], int);
  bins.next = ALLOCATE(count, int);
  for (int p = 0; p < held; p++) {
    int *head = &bins.head[bin_of(&bins, p)];
    bins.next[p] = *head;
    *head = p + 1;
  }
  return bins;
}

static bool are_near(const Bins *bins, int p, int q)
{
  const Vector gap =
      vector_sub(vector_load(bins->points, bins->dimension, p), vector_load(bins->points, bins->dimension, q));
  return fmax(fabs(gap.x), fmax(fabs(gap.y), fabs(gap.z))) < bins->width;
}

/* Adding p to the list of each point near it, for p in order, leaves every list sorted. With no lists, only count. */
static void visit_pairs(const Bins *bins, int first, ptrdiff_t *end, int *index)
{
  const int bins_around = bins->dimension == 2 ? 9 : 27;
  for (int p = first; p < bins->count; p++)
    for (int around = 0; around < bins_around; around++) {
      int bin = bin_of(bins, p);
      for (int axis = 0, digits = around; axis < bins->dimension; axis++, digits /= 3)
        bin += (digits % 3 - 1) * bins->stride[axis];
      for (int link = bins->head[bin]; link; link = bins->next[link - 1]) {
        if (!are_near(bins, link - 1, p)) continue;
        if (index) index[end[link - 1]] = p;
        end[link - 1]++;
      }
    }
}

/* Lists for the first `owners` points, of the points from `first` on. */
static Neighbours find_lists(const double *points, int dimension, int count, int owners, int first, double distance)
{
  const Bins bins = fill_bins(points, dimension, count, owners, distance);
  ptrdiff_t *start = ALLOCATE(owners + 1, ptrdiff_t), *end = ALLOCATE(owners, ptrdiff_t);
  visit_pairs(&bins, first, end, NULL);
  for (int p = 0; p < owners; p++) {
    start[p + 1] = start[p] + end[p];
    end[p] = start[p];
  }
  int *index = ALLOCATE(start[owners], int);
  visit_pairs(&bins, first, end, index);
  free(end);
  free(bins.head);
  free(bins.next);
  return (Neighbours){start, index};
}

Neighbours neighbours_find(const double *points, int dimension, int count, double distance)
{
  return find_lists(points, dimension, count, count, 0, distance);
}

Neighbours neighbours_across(const double *points, int dimension, int count, int owners, double distance)
{
  return find_lists(points, dimension, count, owners, owners, distance);
}
