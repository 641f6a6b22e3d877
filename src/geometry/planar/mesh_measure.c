/* The size and the centroid of a mesh, which may have holes. */
#include "base/memory.h"
#include "mesh_sides.h"
#include "outline.h"

static double boundary_length(const Mesh *mesh)
{
  int *twins = mesh_find_twins(mesh);
  double length = 0;
  for (int side = 0; side < 4 * mesh->cell_count; side++)
    if (side_start(mesh, side) >= 0 && twins[side] < 0)
      length += vec2_distance(mesh->points[side_start(mesh, side)], mesh->points[side_end(mesh, side)]);
  free(twins);
  return length;
}

MeshMeasures mesh_measure(const Mesh *mesh)
{
  MeshMeasures measures = {.length = boundary_length(mesh)};
  Vec2 moment = {0, 0};
  for (int c = 0; c < mesh->cell_count; c++) {
    const int sides = cell_sides(mesh->cells[c]);
    Vec2 corners[4];
    for (int k = 0; k < sides; k++) corners[k] = mesh->points[mesh->cells[c][k]];
    const OutlineMeasures cell = polygon_measure(corners, sides);
    measures.area += cell.area;
    moment = vec2_add_scaled(moment, cell.area, cell.centroid);
  }
  measures.centroid = vec2_scale(1 / measures.area, moment);
  return measures;
}
