/* The markers that stand for an outline on the grid. */
#pragma once

#include "outline.h"

/* Markers in order along the outline. An open outline has one on each end, and equal gaps between its corners. */
typedef struct {
  Vec2 *position;
  int count;
} OutlineMarkers;

/* Markers about `spacing` apart and, if the outline is closed, `inset` inside it; both are lengths. No two are much
 * closer than `spacing`: where a body is too thin for two sides, they become one line. The caller frees `position`. */
OutlineMarkers outline_place_markers(const Outline *outline, double spacing, double inset);
