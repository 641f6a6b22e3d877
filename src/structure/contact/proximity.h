/* How two outlines in one frame lie against each other. Each search returns whether it found a place, and sets it. */
#pragma once

#include "geometry/planar/outline.h"

/* An outline's corners, and enough of its other points to leave them about `spacing` apart. The caller destroys it. */
Outline outline_thin(const Outline *outline, double spacing);

/* A place where the two come within `gap`. */
bool outlines_approach(const Outline *a, const Outline *b, double gap, Vec2 *place);

/* A point of `inner` that lies more than `depth` inside `outer`, if that is closed. */
bool outline_enters(const Outline *inner, const Outline *outer, double depth, Vec2 *place);

/* A place where two open outlines cross, and each goes on to end more than `depth` from the other. Crossings within
 * `depth` of `joint` do not count. */
bool outlines_cross(const Outline *a, const Outline *b, double depth, Vec2 joint, Vec2 *place);

/* Whether a point lies more than `depth` inside a closed outline. None outside `core` does. */
bool outline_holds_deep(const Outline *outer, Box core, Vec2 point, double depth);

/* The distance to an outline's farthest point; and up to `most` places where it meets a circle, and their count. */
double outline_farthest(const Outline *outline, Vec2 from);
int outline_meets_circle(const Outline *outline, Vec2 centre, double radius, int most, Vec2 *places);
