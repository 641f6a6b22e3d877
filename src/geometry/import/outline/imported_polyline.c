#include "imported_polyline.h"

#include "base/memory.h"
#include "geometry/planar/polyline.h"

/* Past this many points a polyline is thinned, to these fractions of its size: the error allowed and the longest step.
 */
enum { DENSE = 4000 };
static const double THINNING_ERROR = 1e-5, THINNING_STEP = 2e-3;

/* Splitting at the farthest point can take quadratic time, so below this depth the split is in the middle. */
enum { DEEPEST_FARTHEST_SPLIT = 32 };

ImportedPolyline imported_polyline_create(const ImportedPolyline *model, int capacity)
{
  return (ImportedPolyline){ALLOCATE(capacity, Vec2),
                            ALLOCATE(capacity, bool),
                            ALLOCATE(capacity, int),
                            0,
                            model->closed,
                            model->path,
                            model->found};
}

void imported_polyline_destroy(ImportedPolyline *polyline)
{
  free(polyline->points);
  free(polyline->is_corner);
  free(polyline->lines);
  *polyline = (ImportedPolyline){0};
}

void imported_append(ImportedPolyline *polyline, Vec2 point, bool is_corner, int line)
{
  polyline->points[polyline->count] = point;
  polyline->is_corner[polyline->count] = is_corner;
  polyline->lines[polyline->count++] = line;
}

void imported_keep(ImportedPolyline *polyline, const bool *keep)
{
  const int count = polyline->count;
  polyline->count = 0;
  for (int i = 0; i < count; i++)
    if (keep[i]) imported_append(polyline, polyline->points[i], polyline->is_corner[i], polyline->lines[i]);
}

static int wrap(const ImportedPolyline *polyline, int point)
{
  return point >= 0 && point < polyline->count ? point : (point % polyline->count + polyline->count) % polyline->count;
}

#define SWAP(Type, array, i, j)                                                                                        \
  do {                                                                                                                 \
    const Type held = (array)[i];                                                                                      \
    (array)[i] = (array)[j];                                                                                           \
    (array)[j] = held;                                                                                                 \
  } while (0)

void imported_reverse(ImportedPolyline *polyline, int first, int count)
{
  for (int k = 0; k < count / 2; k++) {
    const int i = wrap(polyline, first + k), j = wrap(polyline, first + count - 1 - k);
    SWAP(Vec2, polyline->points, i, j);
    SWAP(bool, polyline->is_corner, i, j);
    SWAP(int, polyline->lines, i, j);
  }
}

Vec2 imported_point(const ImportedPolyline *polyline, int point)
{
  return polyline->points[wrap(polyline, point)];
}

Location imported_locate(const ImportedPolyline *polyline, int point)
{
  return (Location){polyline->path, polyline->lines[wrap(polyline, point)]};
}

double imported_step(const ImportedPolyline *polyline, int point)
{
  return vec2_distance(imported_point(polyline, point), imported_point(polyline, point + 1));
}

double imported_turn(const ImportedPolyline *polyline, int point)
{
  if (!polyline->closed && (point <= 0 || point >= polyline->count - 1)) return 0;
  return turning_angle(imported_point(polyline, point - 1), imported_point(polyline, point),
                       imported_point(polyline, point + 1));
}

double imported_size(const ImportedPolyline *polyline)
{
  const Box bounds = bounding_box(polyline->points, polyline->count);
  return fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
}

/* Douglas and Peucker's method, which finds corners exactly, with a limit on the step. */
static void choose_between(const ImportedPolyline *polyline, int first, int last, double size, int depth, bool *keep)
{
  if (last - first < 2) return;
  const Vec2 start = imported_point(polyline, first), end = imported_point(polyline, last);
  double error = THINNING_ERROR * size;
  int farthest = -1;
  for (int i = first + 1; i < last; i++) {
    const double distance = distance_to_segment(polyline->points[i], start, end);
    if (distance > error) {
      farthest = i;
      error = distance;
    }
  }
  if (farthest < 0 && vec2_distance(start, end) <= THINNING_STEP * size) return;
  const int split = farthest >= 0 && depth < DEEPEST_FARTHEST_SPLIT ? farthest : (first + last) / 2;
  keep[split] = true;
  choose_between(polyline, first, split, size, depth + 1, keep);
  choose_between(polyline, split, last, size, depth + 1, keep);
}

void imported_thin(ImportedPolyline *polyline)
{
  if (polyline->count <= DENSE) return;
  const int last = polyline->closed ? polyline->count : polyline->count - 1;
  bool *keep = ALLOCATE(polyline->count + 1, bool);
  keep[0] = keep[last] = true;
  choose_between(polyline, 0, last, imported_size(polyline), 0, keep);
  imported_keep(polyline, keep);
  free(keep);
}
