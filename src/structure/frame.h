/* A moving frame at one instant. */
#pragma once

#include "base/memory.h"
#include "geometry/planar/outline.h"

typedef struct {
  Pose pose;
  Vec2 direction; /* of its x axis */
  Vec2 velocity;  /* of its origin */
  double spin;
} Frame;

/* A force, and a torque about some point. */
typedef struct {
  Vec2 force;
  double torque;
} Wrench;

/* The Loads of structure.h, in the plane. */
typedef struct {
  Vec2 force;
  double torque, power;
} PlanarLoads;

/* Add a force that acts at `arm` from that point. */
static inline void wrench_add_force(Wrench *wrench, Vec2 arm, Vec2 force)
{
  wrench->force = vec2_add(wrench->force, force);
  wrench->torque += vec2_cross(arm, force);
}

/* Where a point fixed in the frame is, in the laboratory. */
static inline Vec2 frame_position(const Frame *frame, Vec2 point)
{
  return vec2_add(frame->pose.origin, vec2_turn(point, frame->direction));
}

/* The velocity of a point fixed in the frame. */
static inline Vec2 frame_velocity(const Frame *frame, Vec2 point)
{
  return vec2_add_scaled(frame->velocity, frame->spin, vec2_perpendicular(vec2_turn(point, frame->direction)));
}

/* An outline fixed in the frame, in the laboratory. The caller destroys it. */
static inline Outline frame_outline(const Frame *frame, const Outline *outline)
{
  const int count = outline->count;
  const Outline placed = {ALLOCATE(count, Vec2), ALLOCATE(count, bool), count, outline->closed, outline->hollow};
  for (int i = 0; i < count; i++) {
    placed.points[i] = frame_position(frame, outline->points[i]);
    placed.is_corner[i] = outline->is_corner[i];
  }
  return placed;
}
