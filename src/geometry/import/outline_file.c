/* From the rows of a file to an outline, by the stages in outline/: find the rows and columns of points, put them in
 * order, check their shape for faults, and smooth them. */
#include "outline_file.h"
#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "outline/faults.h"
#include "outline/layout.h"
#include "outline/rows.h"
#include "outline/smoothing.h"

/* Points nearer than this share of the outline's size are one point. */
static const double SAME_POINT = 1e-7;

/* Fourth powers of lengths must stay finite, and a shape far from its origin must have digits left. */
static const double LARGEST = 1e30, SMALLEST = 1e-30, FARTHEST_IN_SIZES = 1e7;

static bool check_range(const ImportedPolyline *polyline)
{
  const double size = imported_size(polyline);
  for (int i = 0; i < polyline->count && size > 0; i++) {
    const double magnitude = fmax(fabs(polyline->points[i].x), fabs(polyline->points[i].y));
    if (magnitude < LARGEST && size > SMALLEST && magnitude < FARTHEST_IN_SIZES * size) continue;
    diagnose_error(polyline->found, imported_locate(polyline, i),
                   "the coordinates are too large, too small or too far from the "
                   "origin to work with; rescale them");
    return false;
  }
  return true;
}

/* Returns whether the last point repeated the first. */
static bool drop_repeats(ImportedPolyline *polyline)
{
  const double tolerance = SAME_POINT * imported_size(polyline);
  bool *keep = ALLOCATE(polyline->count, bool);
  for (int i = 0, kept = 0; i < polyline->count; i++) {
    keep[i] = i == 0 || vec2_distance(polyline->points[i], polyline->points[kept]) > tolerance;
    if (keep[i]) kept = i;
  }
  imported_keep(polyline, keep);
  free(keep);
  const bool ends_meet = polyline->count > 1 && imported_step(polyline, -1) <= tolerance;
  while (polyline->closed && polyline->count > 1 && imported_step(polyline, -1) <= tolerance) polyline->count--;
  return ends_meet;
}

static bool check_count(const ImportedPolyline *polyline)
{
  const int fewest = polyline->closed ? 3 : 2;
  if (polyline->count < fewest)
    diagnose_error(polyline->found, imported_locate(polyline, 0),
                   "%s outline needs at least %d different points and this has %d; add more%s",
                   polyline->closed ? "a closed" : "an open", fewest, polyline->count,
                   polyline->count == 2 ? ", or set `closed: false`" : "");
  return polyline->count >= fewest;
}

static bool check_area(const ImportedPolyline *polyline)
{
  if (!polyline->closed ||
      polygon_measure(polyline->points, polyline->count).area > SAME_POINT * pow(imported_size(polyline), 2))
    return true;
  diagnose_error(polyline->found, imported_locate(polyline, 0),
                 "the points enclose no area; set `closed: false` if they are a line");
  return false;
}

/* Run anticlockwise from the top of the rightmost points, so that nothing later depends on how the file ran. */
static void standardise(ImportedPolyline *polyline)
{
  if (!polyline->closed) return;
  if (polygon_measure(polyline->points, polyline->count).area < 0) imported_reverse(polyline, 0, polyline->count);
  int start = 0;
  for (int i = 1; i < polyline->count; i++) {
    const Vec2 point = polyline->points[i], best = polyline->points[start];
    if (point.x > best.x || (point.x == best.x && point.y > best.y)) start = i;
  }
  /* Reversing each part and then the whole rotates the points, so that `start` comes first. */
  imported_reverse(polyline, 0, start);
  imported_reverse(polyline, start, polyline->count - start);
  imported_reverse(polyline, 0, polyline->count);
}

static bool clean_and_check(ImportedPolyline *polyline)
{
  const bool ends_meet = drop_repeats(polyline);
  if (!check_count(polyline)) return false;
  if (polyline->closed && !ends_meet) imported_check_ends(polyline);
  if (!ends_meet) imported_check_few_rows(polyline);
  if (!polyline->closed && ends_meet)
    diagnose_warning(polyline->found, imported_locate(polyline, -1),
                     "the outline ends where it starts, yet is read as an open line; "
                     "remove `closed: false` if it is a solid body");
  standardise(polyline);
  imported_thin(polyline);
  imported_check_spikes(polyline);
  return imported_untangle(polyline) && check_area(polyline);
}

/* Where splines would cross, as they may in a narrow slot, the file's own straight sides are kept. */
static void smooth(ImportedPolyline *polyline)
{
  Diagnostics discarded = {0};
  ImportedPolyline fine = imported_smooth(polyline);
  fine.found = &discarded;
  if (imported_untangle(&fine) && check_area(&fine)) {
    fine.found = polyline->found;
    imported_polyline_destroy(polyline);
    *polyline = fine;
    standardise(polyline);
  } else {
    for (int i = 0; i < polyline->count; i++) polyline->is_corner[i] = true;
    imported_polyline_destroy(&fine);
  }
  diagnostics_clear(&discarded);
}

static bool find_scale(const ImportedPolyline *polyline, double chord, double *scale)
{
  const Box bounds = bounding_box(polyline->points, polyline->count);
  const double width = bounds.high.x - bounds.low.x;
  if (chord > 0 && width <= SAME_POINT * imported_size(polyline)) {
    diagnose_error(polyline->found, imported_locate(polyline, 0),
                   "the outline has no length along x for `chord` to scale; remove `chord`");
    return false;
  }
  *scale = chord > 0 ? chord / width : 1;
  return true;
}

bool outline_from_table(const Table *table, bool closed, double chord, Diagnostics *found, Outline *outline)
{
  ImportedPolyline polyline = imported_polyline_create(
      &(ImportedPolyline){.closed = closed, .path = table->path, .found = found}, table->count);
  FileLayout layout = {0};
  double scale = 1;
  const bool read = imported_read_rows(table, &polyline, &layout) && imported_check_not_filled(&polyline) &&
                    imported_arrange(&polyline, &layout) && check_range(&polyline) && clean_and_check(&polyline) &&
                    find_scale(&polyline, chord, &scale);
  if (read) {
    smooth(&polyline);
    *outline = outline_create(polyline.count, closed);
    for (int i = 0; i < polyline.count; i++) {
      outline->points[i] = vec2_scale(scale, polyline.points[i]);
      outline->is_corner[i] = polyline.is_corner[i];
    }
  }
  free(layout.interruptions);
  imported_polyline_destroy(&polyline);
  return read;
}
