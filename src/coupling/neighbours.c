#include "neighbours.h"

#include "alula/memory.h"

/* Square bins as wide as the distance, with an empty one all round, each holding a linked list of points. */
typedef struct {
  Vec2 low;
  double width;
  int columns;
  int *head, *next; /* one more than an index; 0 ends a list */
} Bins;

static int bin_of(const Bins *bins, Vec2 point)
{
  return (int)((point.y - bins->low.y) / bins->width + 1) * bins->columns +
         (int)((point.x - bins->low.x) / bins->width + 1);
}

static Bins fill_bins(const Vec2 *points, int count, double width)
{
  const Box bounds = bounding_box(points, count);
  Bins bins = {.low = bounds.low, .width = width, .columns = (int)((bounds.high.x - bounds.low.x) / width + 1) + 2};
  bins.head = ALLOCATE(bin_of(&bins, bounds.high) + bins.columns + 2, int);
  bins.next = ALLOCATE(count, int);
  for (int p = 0; p < count; p++) {
    int *head = &bins.head[bin_of(&bins, points[p])];
    bins.next[p] = *head;
    *head = p + 1;
  }
  return bins;
}

/* Adding p to the list of each point near it, for p in order, leaves every list sorted. With no lists, only count. */
static void visit_pairs(const Bins *bins, const Vec2 *points, int count, ptrdiff_t *end, int *index)
{
  for (int p = 0; p < count; p++) {
    const int home = bin_of(bins, points[p]);
    for (int around = 0; around < 9; around++)
      for (int link = bins->head[home + (around / 3 - 1) * bins->columns + around % 3 - 1]; link;
           link = bins->next[link - 1]) {
        const Vec2 gap = vec2_sub(points[link - 1], points[p]);
        if (fabs(gap.x) >= bins->width || fabs(gap.y) >= bins->width) continue;
        if (index) index[end[link - 1]] = p;
        end[link - 1]++;
      }
  }
}

Neighbours neighbours_find(const Vec2 *points, int count, double distance)
{
  const Bins bins = fill_bins(points, count, distance);
  ptrdiff_t *start = ALLOCATE(count + 2, ptrdiff_t);
  visit_pairs(&bins, points, count, start + 2, NULL);
  for (int p = 0; p < count; p++) start[p + 2] += start[p + 1];
  int *index = ALLOCATE(start[count + 1], int);
  visit_pairs(&bins, points, count, start + 1, index);
  free(bins.head);
  free(bins.next);
  return (Neighbours){start, index};
}
