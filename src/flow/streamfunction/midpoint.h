/* The fluid's side of the implicit midpoint rule. For a guess s̄ at the flow in the middle of the step,
 *
 *     (1 + αL) w⁺ = (1 − αL) w + Δt·N(s̄) + (the circulation of the impulses),
 *
 * which is one flow solve. It is begun here in place of fluid_predict, and may be done any number of times a step.
 * Functions that return an error code are collective. */
#pragma once

#include "fluid.h"

typedef struct Midpoint Midpoint;

/* The fluid must outlive it. */
Midpoint *midpoint_create(Fluid *fluid);
void midpoint_destroy(Midpoint *midpoint);

/* A packed flow is this rank's share of the whole state. Any linear combination of packed flows is one too. */
ptrdiff_t midpoint_packed_size(const Midpoint *midpoint);
PetscErrorCode midpoint_pack(const Midpoint *midpoint, double *packed); /* collective */

/* About the 2-norm of a packed flow of unit speed. */
double midpoint_packed_unit(const Midpoint *midpoint);

/* The finest level's ψ in a packed flow, without a periodic box's mean flow; and that mean flow. */
Slab midpoint_packed_psi(const Midpoint *midpoint, const double *packed);
PetscErrorCode midpoint_packed_mean_flow(const Midpoint *midpoint, const double *packed, Vec2 *mean_flow);

/* Take the present flow as the start of a step, whose length has been set. */
PetscErrorCode midpoint_begin(Midpoint *midpoint);

/* Impulses that have been spread over this rank's share of the finest level, and their sum over all ranks. */
typedef struct {
  Slab circulation;
  Vec2 total;
} SpreadImpulses;

/* `stream` is relative to the grid, in the middle of the step. Follow it with fluid_correct. */
PetscErrorCode midpoint_predict(Midpoint *midpoint, const double *middle, Vec2 stream, SpreadImpulses impulses);
