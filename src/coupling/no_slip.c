#include "no_slip.h"

/* Of the step's own mean force, in the force at its end. It is kept when the step changes, so that K need not change
 * twice; that errs in that one step alone. */
static const double NEWEST_WEIGHT = 1.5;

/* In cells: the slip length of a marker that lies on another wall. It is small enough to leave the wall tight. A
 * hundred times as much changes a squeezed film's force by a tenth. */
static const double CROWDED_SLIP = 0.01;

/* Markers that lie inside the true wall have made up for that much of c already. */
Compliance no_slip_per_force(const Flow *flow, const MarkerStencils *stencils, int marker, WallElement wall,
                             NoSlipKind kind)
{
  const double cells =
      kind == NO_SLIP_CORRECTED ? fmax(stencils->kink_length(stencils, marker, wall.normal) - wall.inset, 0) : 0;
  const double leak = CROWDED_SLIP * wall.crowding * wall.crowding;
  return (Compliance){wall.normal, wall.flatness * cells * flow->grid.spacing / (flow->viscosity * wall.area),
                      leak * flow->grid.spacing / (flow->viscosity * wall.area)};
}

Compliance no_slip_per_impulse(const Flow *flow, Compliance per_force)
{
  return (Compliance){per_force.normal, NEWEST_WEIGHT / flow->dt * per_force.size, per_force.leak / flow->dt};
}

Vector no_slip_known_part(Compliance per_force, Vector last_force)
{
  per_force.leak = 0;
  return vector_scale(1 - NEWEST_WEIGHT, compliance_apply(per_force, last_force));
}
