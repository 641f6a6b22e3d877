/* Exact flows, and the steps that the fluid's tests share. */
#pragma once

#include "flow/streamfunction/fluid.h"
#include "flow/streamfunction/initial_vorticity.h"
#include "flow/streamfunction/pressure.h"
#include "flow/streamfunction/speed.h"
#include "flow/streamfunction/vertex_fields.h"
#include "support/noise.h"
#include "support/parallel.h"

typedef struct ExactFlow ExactFlow;

/* A flow that is known at all times. */
struct ExactFlow {
  double (*field)(const ExactFlow *flow, FieldKind kind, Vec2 point, double time);
  double viscosity;
  Vec2 stream;
  Vec2 centre; /* of a vortex, at the start */
  double radius;
};

/* Taylor's vortex, whose streamfunction is a Gaussian: vorticity and pressure. It has no circulation. */
double shielded_vortex(const ExactFlow *flow, FieldKind kind, Vec2 point, double time);

/* The Lamb–Oseen vortex of unit circulation: vorticity alone. */
double oseen_vortex(const ExactFlow *flow, FieldKind kind, Vec2 point, double time);

/* Centred on the origin, and 2 wide. */
PlanarGrid centred_grid(int nx, int ny, int levels);

Fluid *start_flow(MPI_Comm comm, const PlanarGrid *grid, const ExactFlow *flow, PoissonKind poisson);
void advance(Fluid *fluid, Vec2 stream, double dt, int steps);

/* The rest take every vertex of a level that this rank holds. */
double field_error(const Fluid *fluid, const PlanarGrid *grid, const ExactFlow *flow, FieldKind kind, double time);
double field_difference(const Fluid *fluid, const Fluid *other, FieldKind kind, int level);
double largest_value(const Fluid *fluid, FieldKind kind, int level);

/* Noisy weights. */
Stencil noisy_stencil(int i, int j);
