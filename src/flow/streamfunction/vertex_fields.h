/* Vorticity, velocity and pressure on the vertices. */
#pragma once

#include "fluid_state.h"
#include "grid/fields.h"

/* In the slabs' axes, at one of this rank's vertices or a row beyond them: the velocity, and h²ω. */
Vec2 vertex_velocity(const Fluid *fluid, int level, int i, int j, Vec2 stream);
double vertex_circulation(const Fluid *fluid, int level, int i, int j);

/* From the head that pressure.c finds. */
double vertex_pressure(const Fluid *fluid, int level, int i, int j, Vec2 stream);

/* Between steps: a field at one of this rank's vertices. The streamfunction and the pressure leave out what the stream
 * adds to them linearly in x and y. In a periodic or walled box the pressure's mean is zero. */
double fluid_field_at(const Fluid *fluid, FieldKind kind, int level, int i, int j, Vec2 stream);
