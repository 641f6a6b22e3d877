/* Pressure and traction on a body's true surface. */
#pragma once

#include "simulation.h"
#include "structure/measures.h"

typedef struct {
  SurfacePoints points;
  double (*cp)[2];  /* on the normal's side, and on the other; NaN inside a rigid body or parent */
  double *traction; /* force of the fluid per area, smoothed: a vector for each point */
} Surface;

/* Destroy the surface even if this fails. Collective. */
PetscErrorCode simulation_surface(Simulation *simulation, int body, Surface *surface);
void surface_destroy(Surface *surface);
