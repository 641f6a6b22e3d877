/* A body's surface as contact sees it: points about half a cell apart, joined by arcs between the corners. The normal
 * turns evenly along each arc, so a circle's points through its centre, and it rolls without bumps. */
#pragma once

#include "../tree.h"

typedef struct {
  Vec2 position;
  Vec2 normals[2]; /* just before and after it, to the right of the outline's way; they differ at a corner */
  bool is_corner;  /* as an open outline's ends are */
} SkinPoint;

typedef struct {
  const Link *link;
  int count, segments;
  bool is_solid;     /* if so, the normals point outward */
  SkinPoint *points; /* in the laboratory, as skin_place left them */
  SkinPoint *rest;   /* in a rigid body's frame */
  int *on_outline;   /* each one's index in a deformable body's outline */
  double *station;   /* how far along a beam each lies */
  double size;       /* the longest side of the shape's box */
  Box bounds;
} Skin;

Skin skin_create(const Link *link, double cell);
void skin_destroy(Skin *skin);

/* Put it where the body's trial state is. */
void skin_place(Skin *skin);

/* A place on a skin. */
typedef struct {
  int segment;
  double fraction;
  Vec2 position, normal;
} SkinPlace;

SkinPlace skin_at(const Skin *skin, int segment, double fraction);

/* At a corner the normal is the mean of the two. */
SkinPlace skin_at_point(const Skin *skin, int point);

static inline int skin_next(const Skin *skin, int point)
{
  return point + 1 < skin->count ? point + 1 : 0;
}

/* Where the normal from a point meets a skin. */
typedef struct {
  SkinPlace place; /* whose normal is along that line, to the side of the skin's own */
  double height;   /* of the point, along that normal */
  bool is_corner;  /* whether the point lies off a corner or an end */
} Foot;

/* The foot on a segment that is the nearest to the point. One that is within `blur` of a corner counts as over it. */
Foot skin_foot(const Skin *skin, int segment, Vec2 point, double blur);

/* The velocity of the material at a place, in the trial state; and its rows, as for a marker. */
Vec2 skin_velocity(const Skin *skin, SkinPlace place);
void skin_map(const Skin *skin, SkinPlace place, Vec2 direction, int row, Triplets *map);
