/* From the loose triangles of a file to a surface. */
#pragma once

#include "base/diagnostics.h"
#include "geometry/spatial/triangle_mesh.h"

/* Weld, drop collapsed and repeated triangles, and orient. Returns false, with one error in `found`, if that leaves no
 * surface, or none that encloses a volume although `mesh->closed` is set. */
bool surface_repair(TriangleMesh *mesh, Location file, Diagnostics *found);
