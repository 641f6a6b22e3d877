/* The fluid's side of a step (Nair & Goza 2022, Eqs. 36 and 40). The prediction is solved only as far as the markers
 * need it, and the correction adds to its source, so that each level is transformed once each way. */
#include "base/memory.h"
#include "fluid_state.h"

static PetscLogEvent fluid_event;

PetscErrorCode fluid_create(MPI_Comm comm, const PlanarGrid *grid, double viscosity, PoissonKind poisson,
                            Fluid **created)
{
  Fluid *fluid = *created = ALLOCATE(1, Fluid);

  PetscFunctionBeginUser;
  if (!fluid_event) PetscCall(PetscLogEventRegister("AlulaFluid", PETSC_OBJECT_CLASSID, &fluid_event));
  fluid->given = fluid->grid = *grid;
  fluid->viscosity = viscosity;
  fluid->edge_alpha = 1;
  fluid->advection = ALLOCATE(grid->levels, Field);
  PetscCall(hierarchy_solver_create(comm, grid, poisson == POISSON_FFTW_MPI ? SOLVER_FFTW_MPI : SOLVER_TRIDIAGONAL,
                                    &fluid->solver));
  fluid->grid.nx = fluid->solver.slabs.nx;
  fluid->grid.ny = fluid->solver.slabs.ny;
  PetscCall(hierarchy_create(&fluid->solver, &fluid->flow));
  for (int level = 0; level < grid->levels; level++) {
    field_create(&fluid->solver.slabs, &fluid->flow.level[level].psi);
    field_create(&fluid->solver.slabs, &fluid->advection[level]);
  }
  for (int n = 0; n < 3; n++) fluid->vorticity_rows[n] = ALLOCATE(LANE_COUNT + fluid->grid.nx + 1, double);
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_destroy(Fluid **destroyed)
{
  Fluid *fluid = *destroyed;

  PetscFunctionBeginUser;
  if (!fluid) PetscFunctionReturn(0);
  for (int level = 0; level < fluid->grid.levels; level++) field_destroy(&fluid->advection[level]);
  for (int n = 0; n < 3; n++) free(fluid->vorticity_rows[n]);
  PetscCall(hierarchy_destroy(&fluid->flow));
  PetscCall(hierarchy_destroy(&fluid->response));
  PetscCall(hierarchy_destroy(&fluid->pressure));
  spectral_destroy(fluid->mirrored);
  PetscCall(hierarchy_solver_destroy(&fluid->solver));
  free(fluid->advection);
  free(fluid);
  *destroyed = NULL;
  PetscFunctionReturn(0);
}

static PetscErrorCode start_clock(Fluid *fluid)
{
  fluid->seconds -= MPI_Wtime();
  return PetscLogEventBegin(fluid_event, 0, 0, 0, 0);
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

void fluid_set_walls(Fluid *fluid, const double speeds[4])
{
  for (EdgeSide side = 0; side < EDGE_COUNT; side++) fluid->flow.sliding[side] = fluid->grid.spacing * speeds[side];
  edges_orient_speeds(&fluid->solver.slabs, fluid->flow.sliding);
}

Vec2 fluid_mean_flow(const Fluid *fluid)
{
  return vec2_scale(1 / fluid->grid.spacing, slabs_orient(&fluid->solver.slabs, fluid->flow.mean_flow));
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

  PetscFunctionBeginUser;
  if (!fluid->predicting || rows_count(rows_common(known, needed)) == rows_count(needed)) PetscFunctionReturn(0);
  PetscCall(start_clock(fluid));
  if (rows_count(known) == 0)
    PetscCall(hierarchy_solve_edges(&fluid->flow, fluid_diffusion_number(fluid)));
  else
    needed = (Rows){PetscMin(known.first, needed.first), PetscMax(known.end, needed.end)};
  fluid->predicted = (Rows){needed.first - SPARE_ROWS, needed.end + SPARE_ROWS};
  if (fluid->grid.boundary == BOUNDARY_PERIODIC) fluid->predicted = (Rows){INT_MIN / 2, INT_MAX / 2};
  PetscCall(hierarchy_solve_finest(&fluid->flow, fluid_diffusion_number(fluid), fluid->predicted));
  PetscCall(stop_clock(fluid));
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_gather(Fluid *fluid, Stencils probes, double *values)
{
  PetscFunctionBeginUser;
  PetscCall(finish_prediction(fluid, stencils_rows(&fluid->solver.slabs, probes)));
  PetscCall(hierarchy_gather(&fluid->flow, probes, values));
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_correct(Fluid *fluid, Stencils sources, const double *impulses)
{
  PetscFunctionBeginUser;
  PetscCall(start_clock(fluid));
  PetscCall(hierarchy_add_source(&fluid->flow, sources, impulses));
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
  PetscCall(hierarchy_add_source(&fluid->response, sources, impulses));
  PetscCall(hierarchy_solve_edges(&fluid->response, alpha));
  PetscCall(hierarchy_solve_finest(&fluid->response, alpha, stencils_rows(&fluid->solver.slabs, probes)));
  PetscCall(hierarchy_gather(&fluid->response, probes, values));
  PetscFunctionReturn(0);
}
