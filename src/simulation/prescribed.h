/* Every function of time that a case prescribes: what drives the flow, and the bodies' paths, loads and shapes. */
#pragma once

#include "case/case.h"
#include "flow/driving.h"
#include "structure/structure.h"

typedef struct {
  Waveform *waveform;
  const char *key; /* lasts only as long as the visit */
  bool is_path;
  const BodySpec *body; /* NULL for what drives the flow */
  Coordinate coordinate;
  bool is_coefficient; /* a stiffness or a damping */
} PrescribedFunction;

typedef void (*PrescribedVisit)(void *context, const Case *spec, PrescribedFunction function);

/* Visits the constant ones too. */
void prescribed_visit(const Case *spec, PrescribedVisit visit, void *context);

/* The arguments must outlive them. */
Drivers prescribed_drivers(const Case *spec, const Structure *bodies);

/* The velocity of the fluid that comes from afar, through an inflow where that is fastest, or along a periodic axis. */
Vector prescribed_stream(const Case *spec, double time);

/* The speed of the fastest wall. */
double prescribed_wall_speed(const Case *spec, double time);
