/* How fast the flow is: for the CFL number, for telling where it blew up, and as kinetic energy. All are collective. */
#pragma once

#include "fluid_state.h"

/* The largest |u| + |v| on the finest level, infinite if the flow is not finite; and the vertex where it is. */
PetscErrorCode fluid_speed(Fluid *fluid, Vec2 stream, double *speed);
PetscErrorCode fluid_fastest_vertex(Fluid *fluid, Vec2 stream, Vertex *vertex);

/* ½∫|u|² over the finest level, summed on the cells' faces: what advection conserves in a box. */
PetscErrorCode fluid_kinetic_energy(Fluid *fluid, Vec2 stream, double *energy);
