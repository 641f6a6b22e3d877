/* From the rows of a file to an outline. */
#include "base/memory.h"
#include "geometry/planar/outline.h"
#include "geometry/planar/polyline.h"
#include "trace.h"

/* Points nearer than this share of the outline's size are one point. */
static const double SAME_POINT = 1e-7;

/* Fourth powers of lengths must stay finite, and a shape far from its origin must have digits left. */
static const double LARGEST = 1e30, SMALLEST = 1e-30, FARTHEST_IN_SIZES = 1e7;

static bool check_range(const Trace *trace)
{
  const double size = trace_size(trace);
  for (int i = 0; i < trace->count && size > 0; i++) {
    const double reach = fmax(fabs(trace->points[i].x), fabs(trace->points[i].y));
    if (reach < LARGEST && size > SMALLEST && reach < FARTHEST_IN_SIZES * size) continue;
    diagnose_error(trace->found, trace_locate(trace, i),
                   "the coordinates are too large, too small or too far from the "
                   "origin to work with; rescale them");
    return false;
  }
  return true;
}

/* Returns whether the last point repeated the first. */
static bool drop_repeats(Trace *trace)
{
  const double tolerance = SAME_POINT * trace_size(trace);
  bool *keep = ALLOCATE(trace->count, bool);
  for (int i = 0, kept = 0; i < trace->count; i++) {
    keep[i] = i == 0 || vec2_distance(trace->points[i], trace->points[kept]) > tolerance;
    if (keep[i]) kept = i;
  }
  trace_keep(trace, keep);
  free(keep);
  const bool ends_meet = trace->count > 1 && trace_step(trace, -1) <= tolerance;
  while (trace->closed && trace->count > 1 && trace_step(trace, -1) <= tolerance) trace->count--;
  return ends_meet;
}

static bool check_count(const Trace *trace)
{
  const int fewest = trace->closed ? 3 : 2;
  if (trace->count < fewest)
    diagnose_error(trace->found, trace_locate(trace, 0),
                   "%s outline needs at least %d different points and this has %d; add more%s",
                   trace->closed ? "a closed" : "an open", fewest, trace->count,
                   trace->count == 2 ? ", or set `closed: false`" : "");
  return trace->count >= fewest;
}

static bool check_area(const Trace *trace)
{
  if (!trace->closed || polygon_measure(trace->points, trace->count).area > SAME_POINT * pow(trace_size(trace), 2))
    return true;
  diagnose_error(trace->found, trace_locate(trace, 0),
                 "the points enclose no area; set `closed: false` if they are a line");
  return false;
}

/* Run anticlockwise from the top of the rightmost points, so that nothing later depends on how the file ran. */
static void standardise(Trace *trace)
{
  if (!trace->closed) return;
  if (polygon_measure(trace->points, trace->count).area < 0) trace_reverse(trace, 0, trace->count);
  int start = 0;
  for (int i = 1; i < trace->count; i++) {
    const Vec2 point = trace->points[i], best = trace->points[start];
    if (point.x > best.x || (point.x == best.x && point.y > best.y)) start = i;
  }
  trace_reverse(trace, 0, start);
  trace_reverse(trace, start, trace->count - start);
  trace_reverse(trace, 0, trace->count);
}

static bool mend(Trace *trace)
{
  const bool ends_meet = drop_repeats(trace);
  if (!check_count(trace)) return false;
  if (trace->closed && !ends_meet) trace_check_ends(trace);
  if (!trace->closed && ends_meet)
    diagnose_warning(trace->found, trace_locate(trace, -1),
                     "the outline ends where it starts, yet is read as an open line; "
                     "remove `closed: false` if it is a solid body");
  standardise(trace);
  trace_thin(trace);
  trace_check_spikes(trace);
  return trace_untangle(trace) && check_area(trace);
}

/* Where splines would cross, as they may in a narrow slot, the file's own straight sides are kept. */
static void smooth(Trace *trace)
{
  Diagnostics unheard = {0};
  Trace fine = trace_smooth(trace);
  fine.found = &unheard;
  if (trace_untangle(&fine) && check_area(&fine)) {
    fine.found = trace->found;
    trace_destroy(trace);
    *trace = fine;
    standardise(trace);
  } else {
    for (int i = 0; i < trace->count; i++) trace->is_corner[i] = true;
    trace_destroy(&fine);
  }
  diagnostics_clear(&unheard);
}

static bool find_scale(const Trace *trace, double chord, double *scale)
{
  const Box bounds = bounding_box(trace->points, trace->count);
  const double width = bounds.high.x - bounds.low.x;
  if (chord > 0 && width <= SAME_POINT * trace_size(trace)) {
    diagnose_error(trace->found, trace_locate(trace, 0),
                   "the outline has no length along x for `chord` to scale; remove `chord`");
    return false;
  }
  *scale = chord > 0 ? chord / width : 1;
  return true;
}

bool outline_from_table(const Table *table, bool closed, double chord, Diagnostics *found, Outline *outline)
{
  Trace trace = trace_create(&(Trace){.closed = closed, .path = table->path, .found = found}, table->count);
  Layout layout = {0};
  double scale = 1;
  const bool read = trace_read_rows(table, &trace, &layout) && trace_check_not_filled(&trace) &&
                    trace_arrange(&trace, &layout) && check_range(&trace) && mend(&trace) &&
                    find_scale(&trace, chord, &scale);
  if (read) {
    smooth(&trace);
    *outline = outline_create(trace.count, closed);
    for (int i = 0; i < trace.count; i++) {
      outline->points[i] = vec2_scale(scale, trace.points[i]);
      outline->is_corner[i] = trace.is_corner[i];
    }
  }
  free(layout.interruptions);
  trace_destroy(&trace);
  return read;
}
