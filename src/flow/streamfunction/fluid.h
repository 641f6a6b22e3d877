/* One step of the flow: fluid_set_step, fluid_predict, any number of fluid_gather and fluid_respond, and fluid_correct.
 * It knows no bodies: impulses come in, and velocities go out, through stencils on the finest level. The symbols are
 * those of flow.h, with ψ for s. Functions that return an error code are collective. */
#pragma once

#include "fluid_state.h"

void fluid_set_step(Fluid *fluid, double dt);

/* α = ν·Δt/(2h²), the only way in which the step enters the response to an impulse. */
double fluid_diffusion_number(const Fluid *fluid);

/* Eq. 36: begin a step without the bodies: s* = (CᵀAC)⁻¹ r. `stream` is relative to the grid, at the step's start. */
PetscErrorCode fluid_predict(Fluid *fluid, Vec2 stream);

/* Σ weight·ψ for each stencil, of the predicted flow if a step is under way. */
PetscErrorCode fluid_gather(Fluid *fluid, Stencils probes, double *values);

/* Eq. 40: end the step: s = s* + (CᵀAC)⁻¹ CᵀPᵀλ. */
PetscErrorCode fluid_correct(Fluid *fluid, Stencils sources, const double *impulses);

/* What those impulses alone would add at the probes, by one flow solve. The flow is left as it is. */
PetscErrorCode fluid_respond(Fluid *fluid, Stencils sources, const double *impulses, Stencils probes, double *values);

/* Seconds that this process has spent in the functions of a step. */
double fluid_seconds(const Fluid *fluid);

/* The calls of fluid_correct and fluid_respond so far. */
long fluid_solve_count(const Fluid *fluid);
