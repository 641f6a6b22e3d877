/* A soft solid as a kind of body that the flow carries: the immersed continuum of Wang 2021. Each node's velocity is
 * two unknowns. The fluid goes on inside it, so it adds only its elastic stress, and its inertia and weight in excess
 * of the fluid's. */
#pragma once

#include "deformable.h"
#include "solid_markers.h"

/* One block of numbers, which starts at `position`. */
typedef struct {
  Vec2 *position, *velocity;
} SolidNodes;

typedef struct {
  const SolidSpec *spec;
  const Frame *frame;
  StructureParameters parameters;
  int node_count, element_count, marker_count, boundary_count;
  Element *elements;
  SolidMarker *markers;
  int *boundary;
  Pose accepted_frame;
  SolidNodes accepted, trial;
} Solid;

/* The functions of solid_kind that are in solid_balance.c and solid_measure.c. */
void solid_add_balance(const void *self, const Step *step, Balance *balance);
PlanarLoads solid_displaced_loads(const void *self, double dt);
void solid_measure(const void *self, Body *body);
void solid_correct_shape(const void *self, ShapeMeasures *shape);
void solid_add_arrays(const void *self, BodyArrays *arrays);
Wrench solid_inertial_wrench(const void *self, double dt, Vec2 origin);
