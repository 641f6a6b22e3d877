/* The markers that stand for a surface on the grid. */
#pragma once

#include "geometry/planar/markers.h"
#include "triangle_mesh.h"

/* All are lengths. */
typedef struct {
  double spacing;
  double inset;      /* inside a closed surface */
  double edge_inset; /* short of a sheet's free edges, and of a closed body's knife edges, which turn by over 140° */
} SurfaceLayout;

typedef struct {
  int count;
  Vector *position;
  Vector *normal;   /* of unit length; outward, or to either side where a marker stands for both */
  double *area;     /* its share of the true surface */
  double *flatness; /* |mean normal|² over that share: 1 on a smooth wall, cos²(turn/2) on a crease */
} SurfaceMarkers;

/* About one marker to a spacing² of area whatever the triangles are, with rows along creases and free edges. No two are
 * closer than 0.7 spacings: where a body is too thin for two sides, they become one sheet down the middle. The work
 * takes about 4 kB a marker, so callers must limit the area over the spacing². */
SurfaceMarkers surface_place_markers(const TriangleMesh *mesh, SurfaceLayout layout);

/* For a body that spans a periodic z: the outline's markers in equal layers over one period, centred on z = 0. Marker i
 * of layer k has the index k·(markers in a layer) + i. */
SurfaceMarkers extrusion_place_markers(const Outline *outline, MarkerLayout layout, double period);

void surface_markers_destroy(SurfaceMarkers *markers);
