/* The fluid's side of a step (Nair & Goza 2022, Eqs. 36 and 40). The prediction is solved only as far as the markers
 * need it, and the correction adds to its source, so that each level is transformed once each way. */
#include "fluid.h"

#include "advection.h"

static PetscLogEvent fluid_event;

static PetscErrorCode start_clock(Fluid *fluid)
{
  PetscFunctionBeginUser;
  if (!fluid_event) PetscCall(PetscLogEventRegister("AlulaFluid", PETSC_OBJECT_CLASSID, &fluid_event));
  fluid->seconds -= MPI_Wtime();
  PetscCall(PetscLogEventBegin(fluid_event, 0, 0, 0, 0));
  PetscFunctionReturn(0);
}

static PetscErrorCode stop_clock(Fluid *fluid)
{
  fluid->seconds += MPI_Wtime();
  return PetscLogEventEnd(fluid_event, 0, 0, 0, 0);
}

double fluid_seconds(const Fluid *fluid)
{
  return fluid->seconds;
}

long fluid_solve_count(const Fluid *fluid)
{
  return fluid->solve_count;
}

void fluid_set_step(Fluid *fluid, double dt)
{
  fluid->dt = dt;
}

double fluid_diffusion_number(const Fluid *fluid)
{
  return fluid->viscosity * fluid->dt / (2 * fluid->grid.spacing * fluid->grid.spacing);
}

PetscErrorCode fluid_predict(Fluid *fluid, Vec2 stream)
{
  PetscFunctionBeginUser;
  PetscCall(start_clock(fluid));
  PetscCall(fluid_load_terms(fluid, stream, TERMS_AB2));
  fluid->predicting = true;
  fluid->predicted = (Rows){0, 0};
  PetscCall(stop_clock(fluid));
  PetscFunctionReturn(0);
}

/* Solve for the predicted flow on these rows, and on a few more in case the markers move. */
static PetscErrorCode finish_prediction(Fluid *fluid, Rows needed)
{
  enum { SPARE_ROWS = 4 };
  const Rows known = fluid->predicted;
  const Rows every_row = {INT_MIN / 2, INT_MAX / 2}; /* periodic images included */

  PetscFunctionBeginUser;
  if (!fluid->predicting || rows_count(rows_common(known, needed)) == rows_count(needed)) PetscFunctionReturn(0);
  PetscCall(start_clock(fluid));
  if (rows_count(known) == 0)
    PetscCall(hierarchy_solve_edges(&fluid->flow, fluid_diffusion_number(fluid)));
  else
    needed = (Rows){PetscMin(known.first, needed.first), PetscMax(known.end, needed.end)};
  fluid->predicted = (Rows){needed.first - SPARE_ROWS, needed.end + SPARE_ROWS};
  if (sides_periodic(fluid->grid.sides, AXIS_Y)) fluid->predicted = every_row;
  PetscCall(hierarchy_solve_finest(&fluid->flow, fluid_diffusion_number(fluid), fluid->predicted));
  PetscCall(stop_clock(fluid));
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_gather(Fluid *fluid, Stencils probes, double *values)
{
  PetscFunctionBeginUser;
  PetscCall(finish_prediction(fluid, stencils_rows(&fluid->solver.slabs, probes)));
  PetscCall(stencils_gather(&fluid->flow, probes, values));
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_correct(Fluid *fluid, Stencils sources, const double *impulses)
{
  PetscFunctionBeginUser;
  PetscCall(start_clock(fluid));
  PetscCall(stencils_add_source(&fluid->flow, &fluid->spread_buffer, sources, impulses));
  PetscCall(hierarchy_solve(&fluid->flow, fluid_diffusion_number(fluid)));
  fluid->edge_alpha = fluid_diffusion_number(fluid);
  fluid->last_dt = fluid->dt;
  fluid->predicting = false;
  fluid->solve_count++;
  PetscCall(stop_clock(fluid));
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_respond(Fluid *fluid, Stencils sources, const double *impulses, Stencils probes, double *values)
{
  const double alpha = fluid_diffusion_number(fluid);

  PetscFunctionBeginUser;
  fluid->solve_count++;
  PetscCall(hierarchy_create(&fluid->solver, &fluid->response));
  PetscCall(hierarchy_clear_source(&fluid->response));
  PetscCall(stencils_add_source(&fluid->response, &fluid->spread_buffer, sources, impulses));
  PetscCall(hierarchy_solve_edges(&fluid->response, alpha));
  PetscCall(hierarchy_solve_finest(&fluid->response, alpha, stencils_rows(&fluid->solver.slabs, probes)));
  PetscCall(stencils_gather(&fluid->response, probes, values));
  PetscFunctionReturn(0);
}
