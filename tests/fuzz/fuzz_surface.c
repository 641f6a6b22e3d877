/* STL and OBJ files, as solids and as sheets. */
#include "fuzz.h"
#include "geometry/import/surface_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  for (int closed = 0; closed < 2; closed++) {
    Diagnostics found = {0};
    TriangleMesh mesh;
    const bool is_read = surface_file_parse("input", (const char *)data, size, 1, closed, &found, &mesh);
    REQUIRE(found.errors <= 1);
    fuzz_check_verdict(is_read, &found);
    for (int side = 0; side < 3 * mesh.triangle_count; side++)
      REQUIRE(triangle_side_point(&mesh, side, 0) >= 0 && triangle_side_point(&mesh, side, 0) < mesh.point_count);
    REQUIRE(!is_read || (triangle_mesh_measure(&mesh).volume > 0) == closed);
    triangle_mesh_destroy(&mesh);
  }
  return 0;
}
