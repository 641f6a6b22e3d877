/* Pressure comes from the head H = p + ½|u|² − ½|stream|², whose source vanishes with the vorticity:
 *
 *     −∇²H = −∇·(u × ω) − ∇·f.
 *
 * No time derivative appears, so it holds as it stands for moving bodies and moving grids. In unbounded flow H → 0 far
 * away. On a wall ∂H/∂n = (u × ω − ν∇×ω)·n. In a box, the pressure's mean is zero.
 *
 * What passes to a coarser level is the flux u × ω, not its divergence. Otherwise vorticity that straddles a level's
 * edge would leave a net source, whose logarithm shifts the pressure everywhere. Strictly inside the edge the two are
 * the same, so the levels restrict the source as usual, and only the coarse vertices on the edge need a correction:
 * refluxing (Berger & Colella 1989). The bodies keep clear of the edge, so f needs none. */
#pragma once

#include "fluid_state.h"

/* Between steps: solve for the pressure, with Σ force·weight as −h²∇·f. More of that may come already spread on the
 * finest level, in fluid_share; otherwise `spread` is NULL. Collective. */
PetscErrorCode fluid_solve_pressure(Fluid *fluid, Vec2 stream, Stencils sources, const double *forces,
                                    const Slab *spread);
