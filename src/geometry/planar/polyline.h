/* Chains of straight segments: walking along one, and finding its segments near a place. */
#pragma once

#include "vec2.h"

/* Points measured by arc length. Segment i runs from point i to the next; a closed chain's last one runs to point 0. */
typedef struct {
  const Vec2 *points; /* borrowed */
  double *arc;        /* to the start of each segment, and then the whole length */
  int count, segments;
  double length;
  bool closed;
} Polyline;

Polyline polyline_create(const Vec2 *points, int count, bool closed);
void polyline_destroy(Polyline *line);

/* The point at an arc length, which wraps round a closed chain and stops at the ends of an open one. */
Vec2 polyline_at(const Polyline *line, double arc);

/* The angle, without sign, between the chords from a point to those an arc length `distance` behind and ahead. */
double polyline_bend(const Polyline *line, int point, double distance);

/* The anticlockwise angle by which a path through three points turns at the second. */
double turning_angle(Vec2 before, Vec2 at, Vec2 after);

/* The unit vector along `a`, or zero. */
static inline Vec2 unit_vector(Vec2 a)
{
  const double length = vec2_length(a);
  return length > 0 ? vec2_scale(1 / length, a) : a;
}

double distance_to_segment(Vec2 point, Vec2 start, Vec2 end);

/* Nested boxes round runs of a closed chain's segments. */
typedef struct {
  const Vec2 *points; /* borrowed */
  int count, leaves;
  Box *boxes; /* node k holds nodes 2k and 2k + 1 */
  int *hits;  /* the last search's segments, in order */
} SegmentTree;

SegmentTree segment_tree_create(const Vec2 *points, int count);
void segment_tree_destroy(SegmentTree *tree);

/* Fill tree->hits with the segments whose boxes meet this one, and return how many there are. */
int segment_tree_search(SegmentTree *tree, Box box);
