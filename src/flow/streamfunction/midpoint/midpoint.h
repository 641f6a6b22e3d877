/* The Midpoint of flow/midpoint.h in two dimensions. With the circulation w and the five-point Laplacian −L, a
 * prediction for the guess s̄ is
 *
 *     (1 + αL) w⁺ = (1 − αL) w + Δt·N(s̄) + (the circulation of the impulses).
 *
 * The markers meet the flow through transfer.h, and the preconditioner is that of band.h. */
#pragma once

#include "flow/flow.h"

Midpoint *streamfunction_midpoint_create(Flow *base, int marker_count);
