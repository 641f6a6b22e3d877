/* Pressure and traction along a body's true outline. */
#pragma once

#include "simulation.h"

/* Points about a cell apart. A normal points out of a closed body, and to the left of an open one. */
typedef struct {
  int count;
  Vec2 *position, *normal;
  double *arc_length; /* from the outline's first point */
  double (*cp)[2];    /* on the normal's side, and on the other; NaN inside a rigid body or parent */
  Vec2 *traction;     /* force of the fluid per length, smoothed */
} Surface;

/* Destroy the surface even if this fails. Collective. */
PetscErrorCode simulation_surface(Simulation *simulation, int body, Surface *surface);
void surface_destroy(Surface *surface);
