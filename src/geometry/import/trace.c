#include "trace.h"

#include "base/memory.h"
#include "geometry/planar/polyline.h"

/* Past this many points a trace is thinned, to these fractions of its size: the error allowed and the longest step. */
enum { DENSE = 4000 };
static const double THINNING_ERROR = 1e-5, THINNING_STEP = 2e-3;

/* Splitting at the farthest point can take quadratic time, so below this depth the split is in the middle. */
enum { DEEPEST_FARTHEST_SPLIT = 32 };

Trace trace_create(const Trace *model, int capacity)
{
  return (Trace){ALLOCATE(capacity, Vec2),
                 ALLOCATE(capacity, bool),
                 ALLOCATE(capacity, int),
                 0,
                 model->closed,
                 model->path,
                 model->found};
}

void trace_destroy(Trace *trace)
{
  free(trace->points);
  free(trace->is_corner);
  free(trace->lines);
  *trace = (Trace){0};
}

void trace_append(Trace *trace, Vec2 point, bool is_corner, int line)
{
  trace->points[trace->count] = point;
  trace->is_corner[trace->count] = is_corner;
  trace->lines[trace->count++] = line;
}

void trace_keep(Trace *trace, const bool *keep)
{
  const int count = trace->count;
  trace->count = 0;
  for (int i = 0; i < count; i++)
    if (keep[i]) trace_append(trace, trace->points[i], trace->is_corner[i], trace->lines[i]);
}

static int wrap(const Trace *trace, int point)
{
  return point >= 0 && point < trace->count ? point : (point % trace->count + trace->count) % trace->count;
}

#define SWAP(Type, array, i, j)                                                                                        \
  do {                                                                                                                 \
    const Type held = (array)[i];                                                                                      \
    (array)[i] = (array)[j];                                                                                           \
    (array)[j] = held;                                                                                                 \
  } while (0)

void trace_reverse(Trace *trace, int first, int count)
{
  for (int k = 0; k < count / 2; k++) {
    const int i = wrap(trace, first + k), j = wrap(trace, first + count - 1 - k);
    SWAP(Vec2, trace->points, i, j);
    SWAP(bool, trace->is_corner, i, j);
    SWAP(int, trace->lines, i, j);
  }
}

Vec2 trace_point(const Trace *trace, int point)
{
  return trace->points[wrap(trace, point)];
}

Location trace_locate(const Trace *trace, int point)
{
  return (Location){trace->path, trace->lines[wrap(trace, point)]};
}

double trace_step(const Trace *trace, int point)
{
  return vec2_distance(trace_point(trace, point), trace_point(trace, point + 1));
}

double trace_turn(const Trace *trace, int point)
{
  if (!trace->closed && (point <= 0 || point >= trace->count - 1)) return 0;
  return turning_angle(trace_point(trace, point - 1), trace_point(trace, point), trace_point(trace, point + 1));
}

double trace_size(const Trace *trace)
{
  const Box bounds = bounding_box(trace->points, trace->count);
  return fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
}

/* Douglas and Peucker's method, which finds corners exactly, with a limit on the step. */
static void choose_between(const Trace *trace, int first, int last, double size, int depth, bool *keep)
{
  if (last - first < 2) return;
  const Vec2 start = trace_point(trace, first), end = trace_point(trace, last);
  double error = THINNING_ERROR * size;
  int farthest = -1;
  for (int i = first + 1; i < last; i++) {
    const double distance = distance_to_segment(trace->points[i], start, end);
    if (distance > error) farthest = i;
    if (distance > error) error = distance;
  }
  if (farthest < 0 && vec2_distance(start, end) <= THINNING_STEP * size) return;
  const int split = farthest >= 0 && depth < DEEPEST_FARTHEST_SPLIT ? farthest : (first + last) / 2;
  keep[split] = true;
  choose_between(trace, first, split, size, depth + 1, keep);
  choose_between(trace, split, last, size, depth + 1, keep);
}

void trace_thin(Trace *trace)
{
  if (trace->count <= DENSE) return;
  const int last = trace->closed ? trace->count : trace->count - 1;
  bool *keep = ALLOCATE(trace->count + 1, bool);
  keep[0] = keep[last] = true;
  choose_between(trace, 0, last, trace_size(trace), 0, keep);
  trace_keep(trace, keep);
  free(keep);
}
