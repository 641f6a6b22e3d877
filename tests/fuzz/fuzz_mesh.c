/* Gmsh files. */
#include "fuzz.h"
#include "geometry/import/mesh_file.h"
#include "geometry/planar/mesh.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  Diagnostics found = {0};
  Mesh mesh = {0};
  uint64_t hash;
  fuzz_check_verdict(mesh_parse("input", (const char *)data, size, &found, &mesh, &hash), &found);
  for (int c = 0; c < mesh.cell_count; c++)
    for (int k = 0; k < cell_sides(mesh.cells[c]); k++)
      REQUIRE(mesh.cells[c][k] >= 0 && mesh.cells[c][k] < mesh.point_count);
  mesh_destroy(&mesh);
  return 0;
}
