/* Which bodies are near each other, and how they are joined. */
#pragma once

#include "../structure_state.h"
#include "geometry/box_pairs.h"

/* The body nearest the root that this one is fixed to, itself perhaps. */
const Link *rigid_root(const Link *link);

/* These take rigid roots. Siblings share a hinge as a pair of wings does. */
bool is_mounted_on(const Link *root, const Link *other);
bool has_tip_on(const Link *root, const Link *other);
bool share_hinge(const Link *a, const Link *b, double cell);

/* Whether two bodies never move relative to each other. */
bool move_together(const Link *a, const Link *b);

/* A box round a body's true outline, in the trial state. */
Box link_bounds(const Structure *structure, const Link *link);

/* The bodies that `takes_part` chooses, whose boxes come within `distance`. The caller frees them. */
BoxPairs find_near_pairs(const Structure *structure, bool (*takes_part)(const Link *link), double distance);

/* For that: a rigid body, a beam or a deforming one. */
bool is_constrained_shape(const Link *link);
