/* The layouts of outline files: once round (Selig), one surface after the other (Lednicer), with or without counts. */
#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "trace.h"
#include "trace_columns.h"

/* A point is astray if the outline would be this many times smaller without it. */
static const double STRAY_FACTOR = 30;
enum { FEWEST_TO_JUDGE = 6 };

/* The points from `first` on, in the same storage. */
static Trace tail(const Trace *trace, int first)
{
  return (Trace){trace->points + first, trace->is_corner + first,
                 trace->lines + first,  trace->count - first,
                 trace->closed,         trace->path,
                 trace->found};
}

/* Where the second surface starts, if the points run twice from one edge to the other; else 0. */
static int second_surface(const Trace *trace)
{
  int split = 1;
  for (int i = 2; i < trace->count; i++)
    if (trace_step(trace, i - 1) > trace_step(trace, split - 1)) split = i;
  if (!trace->closed || split < 2 || trace->count - split < 2 || trace->count < 5) return 0;
  const Vec2 *points = trace->points;
  const double mismatch =
      vec2_distance(points[0], points[split]) + vec2_distance(points[split - 1], points[trace->count - 1]);
  return mismatch < 0.3 * trace_step(trace, split - 1) ? split : 0;
}

static bool is_count(double value)
{
  return value >= 2 && value <= OUTLINE_MAX_POINTS && value == floor(value);
}

/* Whether the first row is no point, but the number of points on each surface. */
static bool starts_with_counts(const Trace *trace, const Layout *layout)
{
  const Vec2 counts = trace->points[0];
  if (trace->count < FEWEST_TO_JUDGE || !is_count(counts.x) || !is_count(counts.y)) return false;
  const Trace rest = tail(trace, 1);
  const Box bounds = bounding_box(rest.points, rest.count);
  const bool add_up = counts.x + counts.y == rest.count,
             set_apart = layout->count > 0 && layout->interruptions[0].point == 1;
  if (second_surface(&rest)) return add_up || set_apart || !box_contains(bounds, counts);
  return add_up && !box_contains(box_grow(bounds, 2 * trace_size(&rest)), counts);
}

static void check_count_above(const Trace *trace, const TableRow *row)
{
  double count = 0;
  if (!row || row->count != 1 || *row->cells[0] == '0' || !number_parse(row->cells[0], &count) || !is_count(count))
    return;
  if (count != trace->count)
    diagnose_warning(trace->found, (Location){trace->path, row->line},
                     "this line counts %.0f points but %d follow; check that "
                     "none is lost, or if it is a title, add a word to it",
                     count, trace->count);
}

/* Whether the points before `next` have come round to their start, and those from it on go somewhere new. */
static bool starts_another(const Trace *trace, int next, Box before, double closeness)
{
  if (!trace->closed || next < 4 || trace->count - next < 3) return false;
  const double size = vec2_distance(before.low, before.high),
               gap = vec2_distance(trace->points[0], trace->points[next - 1]);
  if (size == 0 || gap > closeness * size) return false;
  const Trace rest = tail(trace, next);
  return trace_size(&rest) > 2 * closeness * size;
}

/* Words may stand before each surface, and empty rows anywhere. The first `skipped` points of the layout are gone. */
static bool check_one_outline(const Trace *trace, const Layout *layout, int skipped, int split)
{
  const Interruption *next = layout->interruptions, *end = next + layout->count;
  const double whole = trace_size(trace);
  Box before = box_empty();
  for (int i = 0; i < trace->count; before = box_include(before, trace->points[i++])) {
    const Interruption *here = next < end && next->point - skipped == i ? next++ : NULL;
    const TableRow *text = here ? here->text : NULL;
    const bool has_travelled = i > 0 && vec2_distance(before.low, before.high) > 0.01 * whole;
    const bool jumps = here && i > 1 && (text || trace_step(trace, i - 1) > 3 * trace_step(trace, i - 2));
    if (!split && has_travelled && starts_another(trace, i, before, jumps ? 0.05 : 0)) {
      diagnose_error(trace->found, text ? (Location){trace->path, text->line} : trace_locate(trace, i),
                     "a second outline starts here; give each outline a file and a body of its own, and leave out any "
                     "that fill the inside");
      return false;
    }
    if (text && ((i != split && i != 0) || row_numbers(text).count > 0)) {
      row_report_not_point((Location){trace->path, text->line}, text, trace->found);
      return false;
    }
  }
  return true;
}

static bool check_no_stray(const Trace *trace)
{
  if (trace->count < FEWEST_TO_JUDGE) return true;
  Vec2 mean = {0, 0};
  for (int i = 0; i < trace->count; i++) mean = vec2_add_scaled(mean, 1.0 / trace->count, trace->points[i]);
  int farthest = 0;
  for (int i = 1; i < trace->count; i++)
    if (vec2_distance(trace->points[i], mean) > vec2_distance(trace->points[farthest], mean)) farthest = i;
  Box others = box_empty();
  for (int i = 0; i < trace->count; i++)
    if (i != farthest) others = box_include(others, trace->points[i]);
  const Vec2 stray = trace->points[farthest];
  if (box_contains(box_grow(others, STRAY_FACTOR * vec2_distance(others.low, others.high)), stray)) return true;
  diagnose_error(trace->found, trace_locate(trace, farthest),
                 "the point (%s, %s) lies far from all the others; correct it or remove the row",
                 number_format(stray.x).text, number_format(stray.y).text);
  return false;
}

static void drop_first(Trace *trace)
{
  trace_reverse(trace, 0, trace->count);
  trace->count--;
  trace_reverse(trace, 0, trace->count);
}

bool trace_arrange(Trace *trace, const Layout *layout)
{
  const Vec2 counts = trace->points[0];
  const Location counts_line = trace_locate(trace, 0);
  const bool has_counts = starts_with_counts(trace, layout);
  if (has_counts) drop_first(trace);
  const int split = second_surface(trace);
  if (!check_no_stray(trace) || !check_one_outline(trace, layout, has_counts, split)) return false;

  if (!has_counts) check_count_above(trace, layout->above);
  if (has_counts && split && (counts.x != split || counts.y != trace->count - split))
    diagnose_warning(trace->found, counts_line,
                     "this line counts %.0f and %.0f points but the surfaces have %d and %d, and "
                     "are read as they stand; correct the counts",
                     counts.x, counts.y, split, trace->count - split);
  trace_reverse(trace, 0, split);
  return true;
}
