/* Building outlines, for this folder. */
#pragma once

#include "shape.h"

/* With every point at the origin, and no corners. */
Outline outline_create(int count, bool closed);

/* Of a polygon: its area, positive if it runs anticlockwise, its centroid and its polar moment about that. */
OutlineMeasures polygon_measure(const Vec2 *points, int count);
