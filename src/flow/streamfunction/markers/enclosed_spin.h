/* The angular momentum L of the fluid inside a turning outline, which is not that of a rigid body.
 *
 * The correction inside an outline is set by the velocity that it adds on the outline, so
 *
 *     L⁺ = L(predicted flow) + μ·(markers' velocity − predicted flow at the markers),
 *
 * with weights μ that turn with the body. They come from one flow solve, and make L⁺ linear in the body's new spin.
 * Each step starts from the L that the last one assumed, so errors in μ do not add up. */
#pragma once

#include "../back_end.h"

/* The EnclosedFluid of flow/markers.h in two dimensions. */
EnclosedFluid *enclosed_fluid_create(Flow *flow, const EnclosedRegion *region);
