/* Integrals over the area inside an outline. */
#pragma once

#include "outline.h"

/* A rule for integrating over a closed outline's area, with points about `spacing` apart. The weights sum to the area,
 * and the points' first moment is the true one. The caller frees both arrays. */
typedef struct {
  Vec2 *position;
  double *weight;
  int count;
} AreaQuadrature;

AreaQuadrature outline_area_quadrature(const Outline *outline, double spacing);
