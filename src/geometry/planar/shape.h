/* Outlines in a body's own frame, and the markers on them. Knows no grid and no MPI. */
#pragma once

#include "base/diagnostics.h"
#include "text/table.h"
#include "vec2.h"

/* A file may hold this many points. Callers keep an outline's length over its marker spacing below the second limit. */
enum { OUTLINE_MAX_POINTS = 1000000, OUTLINE_MAX_MARKERS = 1000000 };

/* The true outline, as a polyline fine enough to stand for the curve. A closed one runs anticlockwise and does not
 * repeat its first point. */
typedef struct {
  Vec2 *points;
  bool *is_corner;
  int count;
  bool closed;
  bool hollow; /* a closed one that is a thin wall, with no area and nothing inside it */
} Outline;

static inline bool outline_is_solid(const Outline *outline)
{
  return outline->closed && !outline->hollow;
}

typedef struct {
  double length;
  double area;         /* 0 if open or hollow */
  Vec2 centroid;       /* of the area, or of the length if open */
  double polar_moment; /* ∫|x − centroid|² over the area, or over the length if open */
  Box bounds;
} OutlineMeasures;

/* Sizes must be positive. The caller destroys the result. */
Outline outline_ellipse(double width, double height);
Outline outline_rectangle(double width, double height);
Outline outline_plate(double length);

/* These return false, with the cause in `found`. A chord of 0 keeps a file's points as written; any other scales them
 * about the origin to that length along x. */
bool outline_naca(const char *code, double chord, Location where, Diagnostics *found, Outline *outline);
bool outline_from_table(const Table *table, bool closed, double chord, Diagnostics *found, Outline *outline);

/* Whether an outline spans about 100 along x, as an airfoil written in percent of chord does. If such a body does not
 * fit on the grid, the error should suggest `chord`. */
bool outline_looks_like_percent(const Outline *outline);

void outline_shift(Outline *outline, Vec2 offset);
void outline_destroy(Outline *outline);

OutlineMeasures outline_measure(const Outline *outline);

/* Whether a closed outline encloses the point. */
bool outline_contains(const Outline *outline, Vec2 point);

/* The frame on a closed outline's upper or lower surface at a fraction of its chord, with its x axis along the tangent
 * that points to the trailing edge. */
Pose outline_surface_pose(const Outline *outline, bool upper, double chord_fraction);

/* Markers in order along the outline. An open outline has one on each end, and equal gaps between its corners. */
typedef struct {
  Vec2 *position;
  int count;
} OutlineMarkers;

/* Markers about `spacing` apart and, if the outline is closed, `inset` inside it; both are lengths. No two are much
 * closer than `spacing`: where a body is too thin for two sides, they become one line. The caller frees `position`. */
OutlineMarkers outline_place_markers(const Outline *outline, double spacing, double inset);

/* A rule for integrating over a closed outline's area, with points about `spacing` apart. The weights sum to the area,
 * and the points' first moment is the true one. The caller frees both arrays. */
typedef struct {
  Vec2 *position;
  double *weight;
  int count;
} AreaQuadrature;

AreaQuadrature outline_area_quadrature(const Outline *outline, double spacing);
