/* Faults in an outline's shape: crossings, ends that do not meet, and mistyped points. */
#include "faults.h"
#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "text/text.h"

/* A loop is only rounding if it has less than this share of the area, and is thinner than this share of the size. */
static const double TINY_LOOP = 2e-3;

/* The search for crossings gives up after this many pairs of segments, which no outline of a body comes near. */
enum { MOST_PAIRS = 30000000, PAIRS_PER_INDEXED_POINT = 8 };

/* Segments `first` and `second` meet, and part the outline in two loops. The smaller has the points between them. */
typedef struct {
  int first, second; /* the second is the greater, and may wrap round */
  bool is_tiny;
} Crossing;

typedef struct {
  const ImportedPolyline *polyline;
  Polyline line;
  double *area; /* of the fan of triangles from point 0 up to each point, and then the whole */
  double size;
} CrossingSearch;

static double fan_area(const ImportedPolyline *polyline, Vec2 from, Vec2 to)
{
  return vec2_cross(vec2_sub(from, polyline->points[0]), vec2_sub(to, polyline->points[0])) / 2;
}

/* Sides may touch, as they do along a cusp, unless a real part of the outline is inside out beyond the touch. */
static bool find_crossing_of(const CrossingSearch *search, int i, int j, Crossing *crossing)
{
  const ImportedPolyline *polyline = search->polyline;
  const Vec2 a = polyline->points[i], b = polyline->points[i + 1], c = polyline->points[j],
             d = imported_point(polyline, j + 1);
  const double side_a = vec2_cross(vec2_sub(d, c), vec2_sub(a, c)), side_b = vec2_cross(vec2_sub(d, c), vec2_sub(b, c));
  const double side_c = vec2_cross(vec2_sub(b, a), vec2_sub(c, a)), side_d = vec2_cross(vec2_sub(b, a), vec2_sub(d, a));
  if (side_a * side_b > 0 || side_c * side_d > 0 || side_a == side_b) return false;
  const double rounding = 1e-13 * search->size * (imported_step(polyline, i) + imported_step(polyline, j));
  const bool only_touch = fmin(fmin(fabs(side_a), fabs(side_b)), fmin(fabs(side_c), fabs(side_d))) <= rounding;

  const Vec2 meeting = point_between(a, b, side_a / (side_a - side_b));
  const double inner =
      fan_area(polyline, meeting, b) + search->area[j] - search->area[i + 1] + fan_area(polyline, c, meeting);
  const double outer = search->area[polyline->count] - inner;
  const double inner_length =
      vec2_distance(meeting, b) + search->line.arc[j] - search->line.arc[i + 1] + vec2_distance(c, meeting);
  const bool inner_is_smaller = fabs(inner) < fabs(outer);
  const double area = fmin(fabs(inner), fabs(outer)),
               length = inner_is_smaller ? inner_length : search->line.length - inner_length;
  const bool is_tiny = polyline->closed && area <= TINY_LOOP * fmin(fabs(inner + outer), search->size * length / 2);
  *crossing = inner_is_smaller ? (Crossing){i, j, is_tiny} : (Crossing){j, i + polyline->count, is_tiny};
  return !only_touch || (polyline->closed && !is_tiny && inner * outer < 0);
}

static bool find_crossing(const ImportedPolyline *polyline, long *pairs, Crossing *crossing)
{
  CrossingSearch search = {polyline, polyline_create(polyline->points, polyline->count, polyline->closed),
                           ALLOCATE(polyline->count + 1, double), imported_size(polyline)};
  for (int i = 0; i < polyline->count; i++)
    search.area[i + 1] = search.area[i] + fan_area(polyline, polyline->points[i], imported_point(polyline, i + 1));
  SegmentTree tree = segment_tree_create(polyline->points, polyline->count);
  bool crosses = false;
  for (int i = 0; i + 2 < search.line.segments && !crosses && *pairs < MOST_PAIRS; i++) {
    const int hits = segment_tree_search(&tree, bounding_box(&polyline->points[i], 2));
    *pairs += hits;
    for (int k = 0; k < hits && !crosses; k++) {
      const int j = tree.hits[k];
      crosses = j > i + 1 && j < search.line.segments && j - i < polyline->count - 1 &&
                find_crossing_of(&search, i, j, crossing);
    }
  }
  *pairs += PAIRS_PER_INDEXED_POINT * polyline->count;
  segment_tree_destroy(&tree);
  polyline_destroy(&search.line);
  free(search.area);
  return crosses;
}

/* Reversing a tiny loop removes its crossing and keeps every point. Each reversal shortens the outline, so the search
 * cannot go on for ever. */
bool imported_untangle(ImportedPolyline *polyline)
{
  long pairs = 0;
  Crossing crossing = {0};
  while (find_crossing(polyline, &pairs, &crossing)) {
    if (!crossing.is_tiny) {
      const int a = imported_locate(polyline, crossing.first).line, b = imported_locate(polyline, crossing.second).line;
      diagnose_error(polyline->found, (Location){polyline->path, a < b ? a : b},
                     "the outline crosses itself between here and line %d; check the points there, and that all are "
                     "in order along one curve, with none that fill the inside",
                     a < b ? b : a);
      return false;
    }
    imported_reverse(polyline, crossing.first + 1, crossing.second - crossing.first);
  }
  if (pairs >= MOST_PAIRS)
    diagnose_error(polyline->found, (Location){polyline->path, 0},
                   "the outline folds back on itself too often to be checked; smooth it or thin it out");
  return pairs < MOST_PAIRS;
}

/* The step from the end of one straight row back to the start of the next. An outline has one at most, between a
 * Lednicer file's surfaces. */
static bool returns_to_next_row(const ImportedPolyline *polyline, int i)
{
  const double leaving = imported_turn(polyline, i), arriving = imported_turn(polyline, i + 1);
  return leaving * arriving < 0 && fmin(fabs(leaving), fabs(arriving)) > 95 * DEGREE &&
         fmax(fabs(imported_turn(polyline, i - 1)), fabs(imported_turn(polyline, i + 2))) < 20 * DEGREE &&
         imported_step(polyline, i) > 1.5 * fmax(imported_step(polyline, i - 1), imported_step(polyline, i + 1));
}

/* The short step between two straight rows that run opposite ways, as the sides of a comb's tooth also do. */
static bool turns_into_next_row(const ImportedPolyline *polyline, int i)
{
  return fabs(imported_turn(polyline, i) + imported_turn(polyline, i + 1)) > 175 * DEGREE &&
         fmax(fabs(imported_turn(polyline, i - 1)), fabs(imported_turn(polyline, i + 2))) < 5 * DEGREE;
}

/* Whether the points are three or more rows that all run the way of step `model`, each beyond the last. This finds the
 * fillings whose rows are too few or too short to show two returns. */
static bool is_stack_of_rows(const ImportedPolyline *polyline, int model)
{
  const Vec2 *points = polyline->points, direction = unit_vector(vec2_sub(points[model + 1], points[model]));
  int along = 0, to_left = 0, to_right = 0;
  for (int i = 0; i + 1 < polyline->count; i++) {
    const Vec2 step = unit_vector(vec2_sub(points[i + 1], points[i]));
    const double forward = vec2_dot(direction, step), sideways = vec2_cross(direction, step);
    along += forward > cos(DEGREE);
    to_left += forward <= 0 && sideways > 0;
    to_right += forward <= 0 && sideways < 0;
  }
  const int row_changes = to_left > to_right ? to_left : to_right;
  return along >= 3 && row_changes >= 2 && along + row_changes == polyline->count - 1;
}

/* The first row or the last may be a single point, so either end may show the rows' direction. */
void imported_check_few_rows(const ImportedPolyline *polyline)
{
  if (!polyline->closed) return;
  if (is_stack_of_rows(polyline, 0) || is_stack_of_rows(polyline, polyline->count - 2))
    diagnose_warning(polyline->found, imported_locate(polyline, 0),
                     "the points lie in parallel rows, and are read as a zigzag; if they fill the body, keep only the "
                     "points of its boundary, in order; if not, repeat the first point at the end");
}

/* Rows that all run one way are a filling, and are refused. Rows that run to and fro may be the teeth of a comb, so
 * they get a warning, and only if one long step closes the outline. */
bool imported_check_not_filled(const ImportedPolyline *polyline)
{
  int returns = 0, turns = 0, first = -1;
  for (int i = 2; polyline->closed && i + 3 < polyline->count; i++) {
    const bool returns_here = returns_to_next_row(polyline, i), turns_here = turns_into_next_row(polyline, i);
    returns += returns_here;
    turns += turns_here;
    if (first < 0 && (returns_here || turns_here)) first = i;
  }
  const char *advice = "keep only the points of its boundary, in order";
  if (returns > 1)
    diagnose_error(polyline->found, imported_locate(polyline, first),
                   "the points fill the body row by row, and a row ends here, so they are no outline; %s", advice);
  else if (turns > 2 && imported_step(polyline, -1) > 3 * imported_step(polyline, 0))
    diagnose_warning(polyline->found, imported_locate(polyline, first),
                     "the points run to and fro in rows, and are read as a comb; if they fill the body, %s; if not, "
                     "repeat the first point at the end",
                     advice);
  return returns <= 1;
}

/* A polygon's last side may be its longest, and a blunt trailing edge is an upright base: neither is a fault. */
void imported_check_ends(const ImportedPolyline *polyline)
{
  const int last = polyline->count - 1;
  const Vec2 gap = vec2_sub(polyline->points[0], polyline->points[last]);
  double longest = 0;
  for (int i = 0; i < last; i++) longest = fmax(longest, imported_step(polyline, i));
  const bool is_polygon = fmin(fabs(imported_turn(polyline, 1)), fabs(imported_turn(polyline, last - 1))) > 40 * DEGREE;
  const bool is_base = fabs(gap.x) < 0.25 * fabs(gap.y) && vec2_length(gap) < 0.5 * imported_size(polyline);
  if (vec2_length(gap) <= 1.5 * longest || last < 4 || is_polygon || is_base) return;
  diagnose_warning(
      polyline->found, imported_locate(polyline, last),
      "the outline stops at (%s, %s), far from its start on line %d, and is closed with a straight line; add "
      "the missing points, repeat the first point if that is meant, or set `closed: false`",
      number_format(polyline->points[last].x).text, number_format(polyline->points[last].y).text, polyline->lines[0]);
}

/* A mistyped point turns sharply one way and both its neighbours the other, on a curve that is smooth without it. */
static bool is_spike(const ImportedPolyline *polyline, int i, double size)
{
  const double turn = imported_turn(polyline, i);
  if (fabs(turn) < 12 * DEGREE) return false;
  const double before = imported_turn(polyline, i - 1), after = imported_turn(polyline, i + 1);
  const Vec2 previous = imported_point(polyline, i - 1), next = imported_point(polyline, i + 1);
  const double without = fabs(turning_angle(imported_point(polyline, i - 2), previous, next)) +
                         fabs(turning_angle(previous, next, imported_point(polyline, i + 2)));
  const bool on_curve = fmin(fabs(imported_turn(polyline, i - 2)), fabs(imported_turn(polyline, i + 2))) < 20 * DEGREE;
  const bool overshoots = fabs(turn) > 150 * DEGREE && fmax(fabs(before), fabs(after)) > 150 * DEGREE; /* a wrong x */
  return ((turn * before < 0 && turn * after < 0) || overshoots) && on_curve &&
         without < 0.3 * (fabs(before) + fabs(turn) + fabs(after)) &&
         distance_to_segment(polyline->points[i], previous, next) > 2e-3 * size;
}

void imported_check_spikes(const ImportedPolyline *polyline)
{
  enum { MOST_SHOWN = 3 };
  const double size = imported_size(polyline);
  const int margin = polyline->closed ? 0 : 2;
  for (int i = margin, shown = 0; i < polyline->count - margin && shown < MOST_SHOWN; i++) {
    if (!is_spike(polyline, i, size)) continue;
    diagnose_warning(polyline->found, imported_locate(polyline, i),
                     "the point (%s, %s) is out of line with its neighbours; check it for a typing error",
                     number_format(polyline->points[i].x).text, number_format(polyline->points[i].y).text);
    shown++;
  }
}
