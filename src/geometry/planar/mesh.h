/* Meshes of triangles and quadrilaterals. Knows no grid and no MPI. */
#pragma once

#include "outline.h"

/* A cell's corners run anticlockwise. A triangle's fourth is −1. */
typedef struct {
  Vec2 *points;
  int (*cells)[4];
  int point_count, cell_count;
} Mesh;

static inline int cell_sides(const int cell[4])
{
  return cell[3] < 0 ? 3 : 4;
}

/* Side 4c + k runs from corner k of cell c to the next corner. */
static inline int side_start(const Mesh *mesh, int side)
{
  return mesh->cells[side / 4][side % 4];
}

static inline int side_end(const Mesh *mesh, int side)
{
  const int *cell = mesh->cells[side / 4];
  return cell[(side % 4 + 1) % cell_sides(cell)];
}

/* For each side, the neighbour's side that joins the same points, or −1. The caller frees it. */
int *mesh_find_twins(const Mesh *mesh);

void mesh_destroy(Mesh *mesh);

/* Turn clockwise cells over, and drop the points that no cell uses. */
void mesh_tidy(Mesh *mesh);

/* Cut each cell into one quadrilateral for each corner: (corner, next side's middle, centre, last side's middle).
 * New points on the boundary move onto `outline`, unless that is NULL. */
void mesh_subdivide(Mesh *mesh, const Outline *outline);

/* Whether every cell is convex and anticlockwise; if not, `place` is a corner at fault. */
bool mesh_is_convex(const Mesh *mesh, Vec2 *place);
double mesh_longest_side(const Mesh *mesh);

/* The thickness of the mesh's thin parts: along a third of its boundary, holes included, it is no thicker than this. */
double mesh_thickness(const Mesh *mesh);

/* The points of the outer boundary, anticlockwise, for the caller to free. NULL unless the mesh is one piece whose
 * boundaries do not touch. */
int *mesh_outer_boundary(const Mesh *mesh, int *count);

/* The outline through those points, at these positions. */
Outline mesh_outline(const int *boundary, int count, const Vec2 *position);

typedef struct {
  double length; /* of the boundary, that of any holes included */
  double area;
  Vec2 centroid;
} MeshMeasures;

MeshMeasures mesh_measure(const Mesh *mesh);
