/* The layouts of outline files: once round (Selig), one surface after the other (Lednicer), with or without counts. */
#include "layout.h"
#include "base/memory.h"
#include "columns.h"
#include "geometry/planar/polyline.h"

/* A point is astray if the outline would be this many times smaller without it. */
static const double STRAY_FACTOR = 30;
enum { FEWEST_TO_JUDGE = 6 };

/* The points from `first` on, in the same storage. */
static ImportedPolyline tail(const ImportedPolyline *polyline, int first)
{
  return (ImportedPolyline){polyline->points + first, polyline->is_corner + first,
                            polyline->lines + first,  polyline->count - first,
                            polyline->closed,         polyline->path,
                            polyline->found};
}

/* Where the second surface starts, if the points run twice from one edge to the other; else 0. */
static int second_surface(const ImportedPolyline *polyline)
{
  int split = 1;
  for (int i = 2; i < polyline->count; i++)
    if (imported_step(polyline, i - 1) > imported_step(polyline, split - 1)) split = i;
  if (!polyline->closed || split < 2 || polyline->count - split < 2 || polyline->count < 5) return 0;
  const Vec2 *points = polyline->points;
  const double mismatch =
      vec2_distance(points[0], points[split]) + vec2_distance(points[split - 1], points[polyline->count - 1]);
  return mismatch < 0.3 * imported_step(polyline, split - 1) ? split : 0;
}

static bool is_count(double value)
{
  return value >= 2 && value <= OUTLINE_MAX_POINTS && value == floor(value);
}

/* Whether the first row is no point, but the number of points on each surface. */
static bool starts_with_counts(const ImportedPolyline *polyline, const FileLayout *layout)
{
  const Vec2 counts = polyline->points[0];
  if (polyline->count < FEWEST_TO_JUDGE || !is_count(counts.x) || !is_count(counts.y)) return false;
  const ImportedPolyline rest = tail(polyline, 1);
  const Box bounds = bounding_box(rest.points, rest.count);
  const bool add_up = counts.x + counts.y == rest.count,
             set_apart = layout->count > 0 && layout->interruptions[0].point == 1;
  if (second_surface(&rest)) return add_up || set_apart || !box_contains(bounds, counts);
  return add_up && !box_contains(box_grow(bounds, 2 * imported_size(&rest)), counts);
}

static void check_count_above(const ImportedPolyline *polyline, const TableRow *row)
{
  double count = 0;
  if (!row || row->count != 1 || *row->cells[0] == '0' || !number_parse(row->cells[0], &count) || !is_count(count))
    return;
  if (count != polyline->count)
    diagnose_warning(polyline->found, (Location){polyline->path, row->line},
                     "this line counts %.0f points but %d follow; check that "
                     "none is lost, or if it is a title, add a word to it",
                     count, polyline->count);
}

/* Whether the points before `next` have come round to their start, and those from it on go somewhere new. */
static bool starts_another(const ImportedPolyline *polyline, int next, Box before, double closeness)
{
  if (!polyline->closed || next < 4 || polyline->count - next < 3) return false;
  const double size = vec2_distance(before.low, before.high),
               gap = vec2_distance(polyline->points[0], polyline->points[next - 1]);
  if (size == 0 || gap > closeness * size) return false;
  const ImportedPolyline rest = tail(polyline, next);
  return imported_size(&rest) > 2 * closeness * size;
}

/* Words may stand before each surface, and empty rows anywhere. The first `skipped` points of the layout are gone. */
static bool check_one_outline(const ImportedPolyline *polyline, const FileLayout *layout, int skipped, int split)
{
  const Interruption *next = layout->interruptions, *end = next + layout->count;
  const double whole = imported_size(polyline);
  Box before = box_empty();
  for (int i = 0; i < polyline->count; before = box_include(before, polyline->points[i++])) {
    const Interruption *here = next < end && next->point - skipped == i ? next++ : NULL;
    const TableRow *text = here ? here->text : NULL;
    const bool has_travelled = i > 0 && vec2_distance(before.low, before.high) > 0.01 * whole;
    const bool jumps = here && i > 1 && (text || imported_step(polyline, i - 1) > 3 * imported_step(polyline, i - 2));
    if (!split && has_travelled && starts_another(polyline, i, before, jumps ? 0.05 : 0)) {
      diagnose_error(polyline->found, text ? (Location){polyline->path, text->line} : imported_locate(polyline, i),
                     "a second outline starts here; give each outline a file and a body of its own, and leave out any "
                     "that fill the inside");
      return false;
    }
    if (text && ((i != split && i != 0) || row_numbers(text).count > 0)) {
      row_report_not_point((Location){polyline->path, text->line}, text, polyline->found);
      return false;
    }
  }
  return true;
}

static bool check_no_stray(const ImportedPolyline *polyline)
{
  if (polyline->count < FEWEST_TO_JUDGE) return true;
  Vec2 mean = {0, 0};
  for (int i = 0; i < polyline->count; i++) mean = vec2_add_scaled(mean, 1.0 / polyline->count, polyline->points[i]);
  int farthest = 0;
  for (int i = 1; i < polyline->count; i++)
    if (vec2_distance(polyline->points[i], mean) > vec2_distance(polyline->points[farthest], mean)) farthest = i;
  Box others = box_empty();
  for (int i = 0; i < polyline->count; i++)
    if (i != farthest) others = box_include(others, polyline->points[i]);
  const Vec2 stray = polyline->points[farthest];
  if (box_contains(box_grow(others, STRAY_FACTOR * vec2_distance(others.low, others.high)), stray)) return true;
  diagnose_error(polyline->found, imported_locate(polyline, farthest),
                 "the point (%s, %s) lies far from all the others; correct it or remove the row",
                 number_format(stray.x).text, number_format(stray.y).text);
  return false;
}

static void drop_first(ImportedPolyline *polyline)
{
  bool *keep = ALLOCATE(polyline->count, bool);
  for (int i = 1; i < polyline->count; i++) keep[i] = true;
  imported_keep(polyline, keep);
  free(keep);
}

bool imported_arrange(ImportedPolyline *polyline, const FileLayout *layout)
{
  const Vec2 counts = polyline->points[0];
  const Location counts_line = imported_locate(polyline, 0);
  const bool has_counts = starts_with_counts(polyline, layout);
  if (has_counts) drop_first(polyline);
  const int split = second_surface(polyline);
  if (!check_no_stray(polyline) || !check_one_outline(polyline, layout, has_counts, split)) return false;

  if (!has_counts) check_count_above(polyline, layout->above);
  if (has_counts && split && (counts.x != split || counts.y != polyline->count - split))
    diagnose_warning(polyline->found, counts_line,
                     "this line counts %.0f and %.0f points but the surfaces have %d and %d, and "
                     "are read as they stand; correct the counts",
                     counts.x, counts.y, split, polyline->count - split);
  imported_reverse(polyline, 0, split);
  return true;
}
