/* Surfaces from STL files, binary or text, and from OBJ files. */
#pragma once

#include "base/diagnostics.h"
#include "geometry/spatial/triangle_mesh.h"

/* Whether the name ends in .stl or .obj, in any case. */
bool surface_file_has_suffix(const char *path);

/* Read a surface, weld and orient it, and multiply it by `scale`, which is positive. If `closed`, it must be. Returns
 * false, with one error in `found` and an empty mesh, if it cannot be used. `where` is where the file was named. */
bool surface_file_read(const char *path, double scale, bool closed, Location where, Diagnostics *found,
                       TriangleMesh *mesh);

/* The same for bytes in memory, which `path` names in messages. The contents tell the format. */
bool surface_file_parse(const char *path, const char *bytes, size_t size, double scale, bool closed, Diagnostics *found,
                        TriangleMesh *mesh);
