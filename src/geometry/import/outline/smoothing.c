/* A file does not say which of its points are corners, so that is judged from how each turns beside its neighbours.
 * Between corners the outline is a cubic spline in the length of its chords. */
#include "smoothing.h"
#include "base/memory.h"
#include "text/spline.h"

/* The finer polyline strays from the splines by this much of the outline's size, as long as that takes few points. */
static const double CHORD_ERROR = 2e-6;
enum { MOST_SUBDIVISIONS = 64, POINT_BUDGET = 20000 };

/* A stretch with fewer segments than this is too short to show a curve, and is taken as straight sides. */
enum { FEWEST_CURVED_SEGMENTS = 4 };

/* The nose of a coarse airfoil turns by up to 120° at one point, but over short steps, and its neighbours turn too. */
static bool is_corner(const ImportedPolyline *polyline, int i, double size)
{
  const double signed_turn = imported_turn(polyline, i) / DEGREE, turn = fabs(signed_turn);
  if (turn < 3) return false;
  /* An open end has no turn to compare with, so the other neighbour stands for it. */
  const bool follows_end = !polyline->closed && i == 1, precedes_end = !polyline->closed && i == polyline->count - 2;
  const double before = imported_turn(polyline, follows_end ? i + 1 : i - 1) / DEGREE,
               after = imported_turn(polyline, precedes_end ? i - 1 : i + 1) / DEGREE;
  const double sharper = fmax(fabs(before), fabs(after)), gentler = fmin(fabs(before), fabs(after));
  const bool stands_out = turn > 130 || turn > 6 * sharper;
  const bool ends_straight_side = turn > 15 && turn > 15 * gentler;
  const bool is_one_of_pair = turn > 61 && sharper > 61;
  const bool zigzags = turn > 29 && fmin(before * signed_turn, after * signed_turn) < -29 * turn;
  const bool joins_long_sides =
      turn > 39 && fmin(imported_step(polyline, i - 1), imported_step(polyline, i)) > 0.15 * size;
  return stands_out || ends_straight_side || is_one_of_pair || zigzags || joins_long_sides;
}

/* Drawings give a straight side as one long step between the short ones of its fillets. A spline would bow it. */
static bool changes_step(const ImportedPolyline *polyline, int i)
{
  const double before = imported_step(polyline, i - 1), after = imported_step(polyline, i);
  return fmax(before, after) > 3.5 * fmin(before, after);
}

typedef enum { JOINT_NONE, JOINT_TANGENT, JOINT_CORNER } SplineJoint;

static void straighten_short_stretches(const ImportedPolyline *polyline, SplineJoint *joints)
{
  const int count = polyline->count;
  for (int first = 0; first < (polyline->closed ? count : count - 1); first++) {
    if (joints[first] != JOINT_CORNER) continue;
    int length = 1;
    while (length < FEWEST_CURVED_SEGMENTS && joints[(first + length) % count] != JOINT_CORNER) length++;
    for (int i = 1; i < length && length < FEWEST_CURVED_SEGMENTS; i++) joints[(first + i) % count] = JOINT_CORNER;
  }
}

static SplineJoint *find_joints(const ImportedPolyline *polyline, double size)
{
  SplineJoint *joints = ALLOCATE(polyline->count, SplineJoint);
  for (int i = 0; i < polyline->count; i++) {
    const bool is_end = !polyline->closed && (i == 0 || i == polyline->count - 1);
    joints[i] = is_end || is_corner(polyline, i, size) ? JOINT_CORNER
                : changes_step(polyline, i)            ? JOINT_TANGENT
                                                       : JOINT_NONE;
  }
  for (int i = 0; i < polyline->count; i++) {
    const bool between_sides =
        joints[(i + polyline->count - 1) % polyline->count] && joints[i] && joints[(i + 1) % polyline->count];
    if (between_sides && fabs(imported_turn(polyline, i)) > 15 * DEGREE) joints[i] = JOINT_CORNER;
  }
  straighten_short_stretches(polyline, joints);
  return joints;
}

typedef struct {
  const ImportedPolyline *coarse;
  const SplineJoint *joints;
  double tolerance;
  int most_subdivisions;
  ImportedPolyline fine;
} Refiner;

/* A cubic strays from its chord by about h (|m₀ − d| + |m₁ − d|)/8, and n parts cut that by n². */
static int subdivisions(const Refiner *refiner, const Spline *x, const Spline *y, int piece)
{
  const double width = x->knot[piece + 1] - x->knot[piece];
  const Vec2 chord = {x->value[piece + 1] - x->value[piece], y->value[piece + 1] - y->value[piece]};
  double bow = 0;
  for (int end = piece; end <= piece + 1; end++)
    bow += vec2_distance(vec2_scale(width, (Vec2){x->slope[end], y->slope[end]}), chord) / 8;
  return (int)fmin(1 + sqrt(bow / refiner->tolerance), refiner->most_subdivisions);
}

/* Append the curve along so many segments from point `first`, all but its last point. */
static void follow_stretch(Refiner *refiner, int first, int segments, bool periodic)
{
  const ImportedPolyline *coarse = refiner->coarse;
  Spline x = spline_create(segments + 1), y = spline_create(segments + 1);
  for (int i = 0; i <= segments; i++) {
    if (i > 0) x.knot[i] = y.knot[i] = x.knot[i - 1] + imported_step(coarse, first + i - 1);
    x.value[i] = imported_point(coarse, first + i).x;
    y.value[i] = imported_point(coarse, first + i).y;
  }
  spline_fit(&x, periodic);
  spline_fit(&y, periodic);
  for (int i = 0; i < segments; i++) {
    const int point = (first + i) % coarse->count, parts = subdivisions(refiner, &x, &y, i);
    const bool is_kink = refiner->joints[point] == JOINT_CORNER &&
                         (fabs(imported_turn(coarse, point)) > DEGREE || (!coarse->closed && point == 0));
    for (int k = 0; k < parts; k++)
      imported_append(&refiner->fine,
                      (Vec2){spline_value(&x, i, (double)k / parts), spline_value(&y, i, (double)k / parts)},
                      k == 0 && is_kink, coarse->lines[point]);
  }
  spline_destroy(&x);
  spline_destroy(&y);
}

ImportedPolyline imported_smooth(const ImportedPolyline *polyline)
{
  const int count = polyline->count, most = (int)fmin(fmax((double)POINT_BUDGET / count, 1), MOST_SUBDIVISIONS);
  const double size = imported_size(polyline);
  SplineJoint *joints = find_joints(polyline, size);
  Refiner refiner = {polyline, joints, CHORD_ERROR * size, most, imported_polyline_create(polyline, most * count)};
  for (int first = 0; first < (polyline->closed ? count : count - 1); first++) {
    if (joints[first] == JOINT_NONE) continue;
    int segments = 1;
    while (joints[(first + segments) % count] == JOINT_NONE) segments++;
    follow_stretch(&refiner, first, segments, false);
  }
  if (refiner.fine.count == 0) follow_stretch(&refiner, 0, count, true);
  if (!polyline->closed) imported_append(&refiner.fine, polyline->points[count - 1], true, polyline->lines[count - 1]);
  free(joints);
  return refiner.fine;
}
