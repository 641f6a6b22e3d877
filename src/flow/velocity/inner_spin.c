#include "inner_spin.h"

#include <string.h>

#include "base/memory.h"
#include "face_stencils.h"
#include "parallel/ranks.h"

typedef struct {
  EnclosedFluid base;
  const VelocityFlow *flow;
  Vector centroid;
  int count;
  double *points, *weights;
} InnerSpin;

/* This rank's part of the trilinear velocity at a place in cells. */
static Vector velocity_at(const VelocityFlow *flow, Vector place)
{
  PointTaps taps;
  double velocity[3];
  for (int staggered = 0; staggered < 2; staggered++)
    for (int axis = 0; axis < 3; axis++) {
      const double coordinate = vector_component(place, axis) - (staggered ? 0 : 0.5), below = floor(coordinate);
      taps.along[staggered][axis] = axis_taps_on_pencil(
          &flow->pencils, axis, staggered, (AxisWeights){(int)below, {1 - (coordinate - below), coordinate - below}});
    }
  for (int c = 0; c < 3; c++) velocity[c] = point_taps_read(&taps, c, flow->levels[0].velocity[c]);
  return vector_load(velocity, 3, 0);
}

static PetscErrorCode predict(EnclosedFluid *fluid, Placement body, Vector grid_origin,
                              const double *velocities PETSC_UNUSED)
{
  const InnerSpin *spin = (InnerSpin *)fluid;
  const VelocityFlow *flow = spin->flow;
  const Vector centroid = vector_rotate(body.rotation, spin->centroid), shift = vector_sub(body.origin, grid_origin);
  Vector angular = {0}, linear = {0};

  PetscFunctionBeginUser;
  if (flow->is_stepping) PetscFunctionReturn(0);
  for (int n = 0; n < spin->count; n++) {
    const Vector point = vector_rotate(body.rotation, vector_load(spin->points, 3, n));
    const Vector velocity = velocity_at(flow, vector_scale(1 / flow->base.grid.spacing, vector_add(shift, point)));
    linear = vector_add_scaled(linear, spin->weights[n], velocity);
    angular = vector_add_scaled(angular, spin->weights[n], vector_cross(vector_sub(point, centroid), velocity));
  }
  PetscCall(ranks_sum(flow->base.comm, (double *)&angular, 3));
  PetscCall(ranks_sum(flow->base.comm, (double *)&linear, 3));
  PetscCall(RANKS_AGREE(flow->base.comm, COPY_OF(angular), COPY_OF(linear)));
  fluid->offset = vector_sub(angular, fluid->momentum);
  fluid->impulse = vector_sub(linear, fluid->drift);
  PetscFunctionReturn(0);
}

static void destroy(EnclosedFluid *fluid)
{
  InnerSpin *spin = (InnerSpin *)fluid;
  free(spin->points);
  free(spin->weights);
  free(spin);
}

EnclosedFluid *inner_spin_create(Flow *flow, const EnclosedRegion *region)
{
  const size_t count = (size_t)region->point_count;
  InnerSpin *spin = ALLOCATE(1, InnerSpin);
  *spin = (InnerSpin){{.predict = predict, .destroy = destroy},
                      velocity_flow_of(flow),
                      region->centroid,
                      region->point_count,
                      ALLOCATE(3 * count, double),
                      ALLOCATE(count, double)};
  memcpy(spin->points, region->points, 3 * count * sizeof(double));
  memcpy(spin->weights, region->weights, count * sizeof(double));
  return &spin->base;
}
