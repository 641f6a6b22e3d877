/* A bounding-volume hierarchy over a mesh's triangles, for nearest points and rays. */
#pragma once

#include "triangle_mesh.h"

typedef struct TriangleTree TriangleTree;

/* The mesh is borrowed. Its triangles may be degenerate, to stand for segments or points. Those longer than `slice` are
 * boxed in slices, since a slanting sliver's own box is mostly empty. */
TriangleTree *triangle_tree_create(const TriangleMesh *mesh, double slice);
void triangle_tree_destroy(TriangleTree *tree);

typedef struct {
  int triangle; /* −1 if there is none within the limit */
  Vector point;
  double distance;
} TriangleHit;

TriangleHit triangle_tree_nearest(const TriangleTree *tree, Vector point, double limit);

/* Where a ray along a unit vector first leaves the body, through the back of a triangle. */
TriangleHit triangle_tree_exit(const TriangleTree *tree, Vector origin, Vector direction, double limit);

/* How many times a closed surface wraps the point. The tree's `slice` must be infinite. */
int triangle_tree_winding(const TriangleTree *tree, Vector point);
