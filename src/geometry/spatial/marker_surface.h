/* The surface on which markers may lie: the true one moved in by the inset, with the two sides of a thin part joined
 * down its middle, and cut short of free edges and knife edges. surface_markers.c spreads the markers over it. */
#pragma once

#include "surface_markers.h"
#include "triangle_tree.h"

typedef struct {
  const TriangleMesh *mesh;
  SurfaceLayout layout; /* with the insets that apply */
  int *twins;
  TriangleMesh edges; /* free edges and knife edges, as degenerate triangles over the mesh's points */
  TriangleTree *tree, *edge_tree;
} MarkerSurface;

typedef struct {
  Vector position;
  Vector foot, normal; /* on the true surface */
  double area;         /* of the true surface that a sample stands for */
  bool is_thin;        /* midway between two sides */
  bool is_cut_off;     /* within the edge inset */
} SurfaceSample;

typedef struct {
  SurfaceSample *items;
  int count;
} SurfaceSamples;

void surface_samples_add(SurfaceSamples *samples, SurfaceSample sample);

MarkerSurface *marker_surface_create(const TriangleMesh *mesh, SurfaceLayout layout);
void marker_surface_destroy(MarkerSurface *surface);

/* The point that stands for the true surface's nearest to `near`. */
SurfaceSample marker_surface_project(const MarkerSurface *surface, Vector near);

/* Samples about `gap` apart, whose areas sum to the surface's. The caller frees the items. */
SurfaceSamples marker_surface_sample(const MarkerSurface *surface, double gap);

/* Points a spacing apart along each crease and edge, the ends of all rows first. Where rows meet or run side by side,
 * their points may be close. The caller frees the items. */
SurfaceSamples marker_surface_rows(const MarkerSurface *surface);
