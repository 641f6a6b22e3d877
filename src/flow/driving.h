/* What drives a flow, apart from its bodies. All is in the laboratory. */
#pragma once

#include "base/vector.h"

/* A vector that depends on place and time. */
typedef struct {
  Vector (*at)(const void *context, Vector place, double time); /* NULL for zero */
  const void *context;
  bool is_uniform, is_steady;
} VectorField;

/* What holds for a whole run. */
typedef struct {
  VectorField inflow; /* the velocity on the inflow sides */
  VectorField force;  /* on the fluid, per unit mass */
  bool holds_mean;    /* whether a uniform force holds the mean velocity along the periodic axes */

  /* Whether a fixed body covers a place on an outflow. May be NULL. */
  bool (*is_covered)(const void *bodies, Vector place);
  const void *bodies;
} Drivers;

/* What lies beyond the bodies at one time. */
typedef struct {
  Vector origin; /* level 0's lowest vertex */
  Vector stream;
} FarField;

/* What holds at one time. */
typedef struct {
  double time;
  FarField far_field;
  double walls[2 * MAX_DIMENSION]; /* how fast each slides: bottom and top along x, left and right along y, back and
                                      front along x */
  Vector mean_velocity;            /* if it is held */
} Driving;
