/* Points, vectors, boxes and frames in the plane. Angles are in radians, anticlockwise. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "base/vector.h"

#define DEGREE (M_PI / 180)

typedef struct {
  double x, y;
} Vec2;

typedef struct {
  Vec2 low, high;
} Box;

/* A frame: where its origin is, and how far it is turned. */
typedef struct {
  Vec2 origin;
  double angle;
} Pose;

/* To and from the types of the code that serves any dimension. */
static inline Vec2 vec2_of(Vector a)
{
  return (Vec2){a.x, a.y};
}

static inline Vector vector_of(Vec2 a)
{
  return (Vector){a.x, a.y, 0};
}

static inline Box box_of(Bounds bounds)
{
  return (Box){vec2_of(bounds.low), vec2_of(bounds.high)};
}

static inline Bounds bounds_of(Box box)
{
  return (Bounds){vector_of(box.low), vector_of(box.high)};
}

static inline Vec2 vec2_add(Vec2 a, Vec2 b)
{
  return (Vec2){a.x + b.x, a.y + b.y};
}

static inline Vec2 vec2_sub(Vec2 a, Vec2 b)
{
  return (Vec2){a.x - b.x, a.y - b.y};
}

static inline Vec2 vec2_scale(double factor, Vec2 a)
{
  return (Vec2){factor * a.x, factor * a.y};
}

/* a + factor·b */
static inline Vec2 vec2_add_scaled(Vec2 a, double factor, Vec2 b)
{
  return (Vec2){a.x + factor * b.x, a.y + factor * b.y};
}

/* A fraction of the way from a to b. */
static inline Vec2 point_between(Vec2 a, Vec2 b, double fraction)
{
  return vec2_add_scaled(a, fraction, vec2_sub(b, a));
}

static inline double vec2_dot(Vec2 a, Vec2 b)
{
  return a.x * b.x + a.y * b.y;
}

static inline double vec2_cross(Vec2 a, Vec2 b)
{
  return a.x * b.y - a.y * b.x;
}

static inline double vec2_length(Vec2 a)
{
  return sqrt(vec2_dot(a, a));
}

static inline double vec2_distance(Vec2 a, Vec2 b)
{
  return vec2_length(vec2_sub(a, b));
}

/* a, turned by a right angle: ẑ × a. */
static inline Vec2 vec2_perpendicular(Vec2 a)
{
  return (Vec2){-a.y, a.x};
}

/* The unit vector at an angle. */
static inline Vec2 vec2_direction(double angle)
{
  return (Vec2){cos(angle), sin(angle)};
}

/* a, turned by the angle of the unit vector `direction`. */
static inline Vec2 vec2_turn(Vec2 a, Vec2 direction)
{
  return (Vec2){direction.x * a.x - direction.y * a.y, direction.y * a.x + direction.x * a.y};
}

/* A point of the frame, in the coordinates that the pose is given in. */
static inline Vec2 pose_apply(Pose pose, Vec2 point)
{
  return vec2_add(pose.origin, vec2_turn(point, vec2_direction(pose.angle)));
}

static inline Box box_empty(void)
{
  return (Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

/* A NaN is left out. Comparisons are several times as fast as fmin and fmax. */
static inline Box box_include(Box box, Vec2 point)
{
  return (Box){{point.x < box.low.x ? point.x : box.low.x, point.y < box.low.y ? point.y : box.low.y},
               {point.x > box.high.x ? point.x : box.high.x, point.y > box.high.y ? point.y : box.high.y}};
}

static inline Box bounding_box(const Vec2 *points, int count)
{
  Box box = box_empty();
  for (int i = 0; i < count; i++) box = box_include(box, points[i]);
  return box;
}

/* The box with every side moved outward by `margin`, or inward if that is negative. */
static inline Box box_grow(Box box, double margin)
{
  return (Box){{box.low.x - margin, box.low.y - margin}, {box.high.x + margin, box.high.y + margin}};
}

/* False for a point with a NaN in it. */
static inline bool box_contains(Box box, Vec2 point)
{
  return point.x >= box.low.x && point.x <= box.high.x && point.y >= box.low.y && point.y <= box.high.y;
}

static inline Box box_shift(Box box, Vec2 shift)
{
  return (Box){vec2_add(box.low, shift), vec2_add(box.high, shift)};
}

/* What two boxes share. */
static inline Box box_common(Box a, Box b)
{
  return (Box){{fmax(a.low.x, b.low.x), fmax(a.low.y, b.low.y)}, {fmin(a.high.x, b.high.x), fmin(a.high.y, b.high.y)}};
}
