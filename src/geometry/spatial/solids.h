/* The built-in 3-D shapes, about the origin. Sizes must be positive. The caller destroys the result. */
#pragma once

#include "geometry/planar/outline.h"
#include "triangle_mesh.h"

/* `size` holds the diameters. The facets straddle the true surface, by 10⁻⁴ of the size, so the volume is exact. */
TriangleMesh mesh_ellipsoid(Vector size);
TriangleMesh mesh_box(Vector size);

/* `diameter` is that of the centre line, and exceeds `thickness`. The axis is x. */
TriangleMesh mesh_torus(double diameter, double thickness);

/* Along z. An open outline gives a sheet, whose normal is to its right. A closed one gives a solid if it `has_caps` and
 * is not hollow, and otherwise an open tube. */
TriangleMesh mesh_extrude(const Outline *outline, double span, bool has_caps);
