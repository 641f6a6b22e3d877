/* The no-slip condition. At a wall the velocity has a kink, [∂u/∂n] = −f_t/ν, where f_t is the tangential force on the
 * fluid for each unit of area. A marker reads the kink smoothed, and so falls short of the wall's velocity U by a
 * length c·h times it. The corrected condition allows for that:
 *
 *     P u + (c·h/ν)·f_t = U.
 *
 * As in the immersed interface method (LeVeque & Li 1994), the jump that the force causes corrects the stencil that
 * spans it. An impulse λ gives the mean force over a step, so f at the step's end is extrapolated from the last two:
 *
 *     f = (3/2·λ/Δt − 1/2·λ⁻/Δt⁻)/(the marker's area).
 *
 * The first term adds a compliance to K's diagonal, and the second is known. The plain condition has neither.
 *
 * Two walls that come within a cell of each other read almost the same velocity. To give them different ones would take
 * huge and opposite forces, which no real film exerts. So a crowded marker also lets the fluid slip past it in every
 * direction, by the same law, and the two walls share the force that holds the fluid. */
#pragma once

#include "flow/flow.h"
#include "structure/structure.h"

/* How the slip at a marker that has been placed grows with its force: (c·h/ν)/area along the wall. */
Compliance no_slip_per_force(const Flow *flow, const MarkerStencils *stencils, int marker, WallElement wall,
                             NoSlipKind kind);

/* The term in K, for the flow's step. */
Compliance no_slip_per_impulse(const Flow *flow, Compliance per_force);

/* The term from the last step's force. */
Vector no_slip_known_part(Compliance per_force, Vector last_force);
