/* A file does not say which of its points are corners, so that is judged from how each turns beside its neighbours.
 * Between corners the outline is a cubic spline in the length of its chords. */
#include "base/memory.h"
#include "text/spline.h"
#include "trace.h"

/* The finer polyline strays from the splines by this much of the outline's size, as long as that takes few points. */
static const double CHORD_ERROR = 2e-6;
enum { MOST_SUBDIVISIONS = 64, POINT_BUDGET = 20000 };

/* A stretch with fewer segments than this is too short to show a curve, and is taken as straight sides. */
enum { FEWEST_CURVED_SEGMENTS = 4 };

/* The nose of a coarse airfoil turns by up to 120° at one point, but over short steps, and its neighbours turn too. */
static bool is_corner(const Trace *trace, int i, double size)
{
  const double signed_turn = trace_turn(trace, i) / DEGREE, turn = fabs(signed_turn);
  if (turn < 3) return false;
  /* An open end has no turn to compare with, so the other neighbour stands for it. */
  const bool follows_end = !trace->closed && i == 1, precedes_end = !trace->closed && i == trace->count - 2;
  const double before = trace_turn(trace, follows_end ? i + 1 : i - 1) / DEGREE,
               after = trace_turn(trace, precedes_end ? i - 1 : i + 1) / DEGREE;
  const double sharper = fmax(fabs(before), fabs(after)), gentler = fmin(fabs(before), fabs(after));
  const bool stands_out = turn > 130 || turn > 6 * sharper;
  const bool ends_straight_side = turn > 15 && turn > 15 * gentler;
  const bool is_one_of_pair = turn > 61 && sharper > 61;
  const bool zigzags = turn > 29 && fmin(before * signed_turn, after * signed_turn) < -29 * turn;
  const bool joins_long_sides = turn > 39 && fmin(trace_step(trace, i - 1), trace_step(trace, i)) > 0.15 * size;
  return stands_out || ends_straight_side || is_one_of_pair || zigzags || joins_long_sides;
}

/* Drawings give a straight side as one long step between the short ones of its fillets. A spline would bow it. */
static bool changes_step(const Trace *trace, int i)
{
  const double before = trace_step(trace, i - 1), after = trace_step(trace, i);
  return fmax(before, after) > 3.5 * fmin(before, after);
}

typedef enum { JOINT_NONE, JOINT_TANGENT, JOINT_CORNER } Joint;

static void straighten_short_stretches(const Trace *trace, Joint *joints)
{
  const int count = trace->count;
  for (int first = 0; first < (trace->closed ? count : count - 1); first++) {
    if (joints[first] != JOINT_CORNER) continue;
    int length = 1;
    while (length < FEWEST_CURVED_SEGMENTS && joints[(first + length) % count] != JOINT_CORNER) length++;
    for (int i = 1; i < length && length < FEWEST_CURVED_SEGMENTS; i++) joints[(first + i) % count] = JOINT_CORNER;
  }
}

static Joint *find_joints(const Trace *trace, double size)
{
  Joint *joints = ALLOCATE(trace->count, Joint);
  for (int i = 0; i < trace->count; i++) {
    const bool is_end = !trace->closed && (i == 0 || i == trace->count - 1);
    joints[i] = is_end || is_corner(trace, i, size) ? JOINT_CORNER
                : changes_step(trace, i)            ? JOINT_TANGENT
                                                    : JOINT_NONE;
  }
  for (int i = 0; i < trace->count; i++) {
    const bool between_sides =
        joints[(i + trace->count - 1) % trace->count] && joints[i] && joints[(i + 1) % trace->count];
    if (between_sides && fabs(trace_turn(trace, i)) > 15 * DEGREE) joints[i] = JOINT_CORNER;
  }
  straighten_short_stretches(trace, joints);
  return joints;
}

typedef struct {
  const Trace *coarse;
  const Joint *joints;
  double tolerance;
  int most_subdivisions;
  Trace fine;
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
  const Trace *coarse = refiner->coarse;
  Spline x = spline_create(segments + 1), y = spline_create(segments + 1);
  for (int i = 0; i <= segments; i++) {
    if (i > 0) x.knot[i] = y.knot[i] = x.knot[i - 1] + trace_step(coarse, first + i - 1);
    x.value[i] = trace_point(coarse, first + i).x;
    y.value[i] = trace_point(coarse, first + i).y;
  }
  spline_fit(&x, periodic);
  spline_fit(&y, periodic);
  for (int i = 0; i < segments; i++) {
    const int point = (first + i) % coarse->count, parts = subdivisions(refiner, &x, &y, i);
    const bool is_kink = refiner->joints[point] == JOINT_CORNER &&
                         (fabs(trace_turn(coarse, point)) > DEGREE || (!coarse->closed && point == 0));
    for (int k = 0; k < parts; k++)
      trace_append(&refiner->fine,
                   (Vec2){spline_value(&x, i, (double)k / parts), spline_value(&y, i, (double)k / parts)},
                   k == 0 && is_kink, coarse->lines[point]);
  }
  spline_destroy(&x);
  spline_destroy(&y);
}

Trace trace_smooth(const Trace *trace)
{
  const int count = trace->count, most = (int)fmin(fmax((double)POINT_BUDGET / count, 1), MOST_SUBDIVISIONS);
  const double size = trace_size(trace);
  Joint *joints = find_joints(trace, size);
  Refiner refiner = {trace, joints, CHORD_ERROR * size, most, trace_create(trace, most * count)};
  for (int first = 0; first < (trace->closed ? count : count - 1); first++) {
    if (joints[first] == JOINT_NONE) continue;
    int segments = 1;
    while (joints[(first + segments) % count] == JOINT_NONE) segments++;
    follow_stretch(&refiner, first, segments, false);
  }
  if (refiner.fine.count == 0) follow_stretch(&refiner, 0, count, true);
  if (!trace->closed) trace_append(&refiner.fine, trace->points[count - 1], true, trace->lines[count - 1]);
  free(joints);
  return refiner.fine;
}
