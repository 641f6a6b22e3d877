/* Meshes from Gmsh's files. */
#pragma once

#include "base/diagnostics.h"
#include "geometry/planar/mesh.h"
#include <stddef.h>
#include <stdint.h>

/* Fill an empty mesh with the tidied cells of a Gmsh file, text or binary, which was named at `where`. `hash` receives
 * a hash of its contents. Returns false, with the cause. */
bool mesh_read(const char *path, Location where, Diagnostics *found, Mesh *mesh, uint64_t *hash);

/* The same from the file's bytes; `path` names it in messages. */
bool mesh_parse(const char *path, const char *bytes, size_t size, Diagnostics *found, Mesh *mesh, uint64_t *hash);
