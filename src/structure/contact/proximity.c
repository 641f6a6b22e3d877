#include "proximity.h"

#include "base/memory.h"

typedef struct {
  Vec2 from, to;
} Segment;

static int segment_count(const Outline *outline)
{
  return outline->closed ? outline->count : outline->count - 1;
}

static Segment segment_of(const Outline *outline, int i)
{
  return (Segment){outline->points[i], outline->points[i + 1 < outline->count ? i + 1 : 0]};
}

static Box segment_bounds(Segment segment)
{
  return box_include((Box){segment.from, segment.from}, segment.to);
}

static bool segment_misses(Segment s, Box box)
{
  return (s.from.x < box.low.x && s.to.x < box.low.x) || (s.from.x > box.high.x && s.to.x > box.high.x) ||
         (s.from.y < box.low.y && s.to.y < box.low.y) || (s.from.y > box.high.y && s.to.y > box.high.y);
}

static bool segment_is_near(Segment segment, Vec2 point, double gap)
{
  const Vec2 along = vec2_sub(segment.to, segment.from), offset = vec2_sub(point, segment.from);
  const double projection = vec2_dot(offset, along), squared_length = vec2_dot(along, along);
  const double fraction = projection <= 0 ? 0 : projection >= squared_length ? 1 : projection / squared_length;
  const Vec2 miss = vec2_add_scaled(offset, -fraction, along);
  return vec2_dot(miss, miss) <= gap * gap;
}

static bool outline_is_near(const Outline *outline, Vec2 point, double gap)
{
  for (int i = 0; i < segment_count(outline); i++)
    if (segment_is_near(segment_of(outline, i), point, gap)) return true;
  return false;
}

static bool segments_cross(Segment a, Segment b, Vec2 *place)
{
  const Vec2 along_a = vec2_sub(a.to, a.from), along_b = vec2_sub(b.to, b.from), offset = vec2_sub(b.from, a.from);
  const double area = vec2_cross(along_a, along_b);
  if (area == 0) return false;
  const double on_a = vec2_cross(offset, along_b) / area, on_b = vec2_cross(offset, along_a) / area;
  *place = vec2_add_scaled(a.from, on_a, along_a);
  return on_a >= 0 && on_a <= 1 && on_b >= 0 && on_b <= 1;
}

static bool segments_approach(Segment a, Segment b, double gap, Vec2 *place)
{
  const Vec2 ends[] = {a.from, a.to, b.from, b.to};
  for (int i = 0; i < 4; i++) {
    *place = ends[i];
    if (segment_is_near(i < 2 ? b : a, ends[i], gap)) return true;
  }
  return segments_cross(a, b, place);
}

Outline outline_thin(const Outline *outline, double spacing)
{
  Outline thin = {ALLOCATE(outline->count, Vec2), ALLOCATE(outline->count, bool), 0, outline->closed, outline->hollow};
  for (int i = 0; i < outline->count; i++) {
    const bool is_needed = i == 0 || i == outline->count - 1 || outline->is_corner[i];
    if (is_needed || vec2_distance(outline->points[i + 1], thin.points[thin.count - 1]) > spacing)
      thin.points[thin.count++] = outline->points[i];
  }
  return thin;
}

bool outlines_approach(const Outline *a, const Outline *b, double gap, Vec2 *place)
{
  const Box near_b = box_grow(bounding_box(b->points, b->count), gap);
  for (int i = 0; i < segment_count(a); i++) {
    const Segment segment = segment_of(a, i);
    if (segment_misses(segment, near_b)) continue;
    const Box near_segment = box_grow(segment_bounds(segment), gap);
    for (int j = 0; j < segment_count(b); j++)
      if (!segment_misses(segment_of(b, j), near_segment) && segments_approach(segment, segment_of(b, j), gap, place))
        return true;
  }
  return false;
}

bool outline_holds_deep(const Outline *outer, Box core, Vec2 point, double depth)
{
  return box_contains(core, point) && outline_contains(outer, point) && !outline_is_near(outer, point, depth);
}

bool outline_enters(const Outline *inner, const Outline *outer, double depth, Vec2 *place)
{
  if (!outline_is_solid(outer)) return false;
  const Box core = box_grow(bounding_box(outer->points, outer->count), -depth);
  for (int i = 0; i < segment_count(inner); i++) {
    const Segment segment = segment_of(inner, i);
    if (segment_misses(segment, core)) continue;
    const int pieces = 1 + (int)(vec2_distance(segment.from, segment.to) / (2 * depth));
    for (int k = 0; k <= pieces; k++) {
      *place = vec2_add_scaled(segment.from, (double)k / pieces, vec2_sub(segment.to, segment.from));
      if (outline_holds_deep(outer, core, *place, depth)) return true;
    }
  }
  /* Two outlines that coincide share no deep point but their middle. */
  if (!inner->closed) return false;
  *place = outline_measure(inner).centroid;
  return outline_holds_deep(outer, core, *place, depth) && outline_contains(inner, *place);
}

static bool ends_are_clear(const Outline *outline, const Outline *other, double gap, Vec2 joint)
{
  const Vec2 ends[] = {outline->points[0], outline->points[outline->count - 1]};
  for (int i = 0; i < 2; i++)
    if (vec2_distance(ends[i], joint) > gap && outline_is_near(other, ends[i], gap)) return false;
  return true;
}

bool outlines_cross(const Outline *a, const Outline *b, double depth, Vec2 joint, Vec2 *place)
{
  if (outline_is_solid(a) || outline_is_solid(b)) return false;
  if (!ends_are_clear(a, b, depth, joint) || !ends_are_clear(b, a, depth, joint)) return false;
  for (int i = 0; i < segment_count(a); i++)
    for (int j = 0; j < segment_count(b); j++)
      if (segments_cross(segment_of(a, i), segment_of(b, j), place) && vec2_distance(*place, joint) > depth)
        return true;
  return false;
}

double outline_farthest(const Outline *outline, Vec2 from)
{
  double farthest = 0;
  for (int i = 0; i < outline->count; i++) farthest = fmax(farthest, vec2_distance(outline->points[i], from));
  return farthest;
}

int outline_meets_circle(const Outline *outline, Vec2 centre, double radius, int most, Vec2 *places)
{
  int count = 0;
  for (int i = 0; i < segment_count(outline); i++) {
    const Segment segment = segment_of(outline, i);
    const Vec2 along = vec2_sub(segment.to, segment.from), offset = vec2_sub(segment.from, centre);
    const double a = vec2_dot(along, along), b = vec2_dot(along, offset),
                 c = vec2_dot(offset, offset) - radius * radius;
    for (int sign = -1; sign <= 1 && count < most && a > 0 && b * b >= a * c; sign += 2) {
      const double fraction = (-b + sign * sqrt(b * b - a * c)) / a;
      if (fraction >= 0 && fraction <= 1) places[count++] = point_between(segment.from, segment.to, fraction);
    }
  }
  return count;
}
