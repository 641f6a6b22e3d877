/* One step: the block LU factorisation of Nair & Goza 2022, Eqs. 36–40. */
#include "alula/ranks.h"
#include "simulation_state.h"

/* Advance flow and bodies. Collective. */
static PetscErrorCode advance(Simulation *sim, Vec2 stream, Ambient end)
{
  const Footprints markers = coupler_footprints(sim->coupler);
  const double *impulses = coupler_impulses(sim->coupler);

  PetscFunctionBeginUser;
  PetscCall(fluid_predict(sim->fluid, stream));            /* s* = (CᵀAC)⁻¹ r */
  PetscCall(coupler_solve(sim->coupler, end));             /* λ and v⁺, from P B′ Pᵀ alone */
  PetscCall(fluid_correct(sim->fluid, markers, impulses)); /* s = s* + (CᵀAC)⁻¹ CᵀEᵀ λ */
  PetscFunctionReturn(0);
}

/* By the Adams–Bashforth weights of the advection, which carries the flow the other way through the grid. */
static void move_grid(GridMotion *grid, double dt, double last_dt)
{
  const Vec2 change = vec2_sub(grid->velocity, grid->last_velocity);
  grid->origin = vec2_add_scaled(grid->origin, dt, vec2_add_scaled(grid->velocity, dt / (2 * last_dt), change));
  grid->last_velocity = grid->velocity;
}

/* The markers also drive the fluid that a body encloses; its share is spread evenly among them. */
void simulation_find_forces(Simulation *sim)
{
  for (int b = 0; b < structure_body_count(sim->bodies); b++) {
    const Body *body = structure_body(sim->bodies, b);
    Vec2 *forces = sim->forces + body->first_marker, missing = body->loads.force;
    for (int m = 0; m < body->marker_count; m++) {
      forces[m] = vec2_scale(-1 / sim->report.dt, sim->impulses[body->first_marker + m]);
      missing = vec2_sub(missing, forces[m]);
    }
    for (int m = 0; m < body->marker_count; m++)
      forces[m] = vec2_add_scaled(forces[m], 1.0 / body->marker_count, missing);
  }
}

static double time_after(const Simulation *sim, double dt)
{
  const TimeSpec *time = &sim->spec->time;
  if (time->step > 0) return (double)(sim->report.step + 1) * dt;
  return sim->report.time + dt > time->end - 1e-6 * dt ? time->end : sim->report.time + dt;
}

PetscErrorCode simulation_take_step(Simulation *sim, double *shorter)
{
  StepReport *report = &sim->report;
  double dt = step_control_choose(&sim->control, report->time), time = time_after(sim, dt);

  PetscFunctionBeginUser;
  *shorter = 0;
  PetscCall(RANKS_AGREE(sim->comm, COPY_OF(dt), COPY_OF(time), COPY_OF(sim->grid), COPY_OF(sim->control.state)));
  const Vec2 stream = simulation_relative_stream(sim);
  const Ambient start = {sim->grid.origin, simulation_stream(sim, report->time)};
  fluid_set_step(sim->fluid, dt);
  if (report->step == 0) PetscCall(coupler_launch(sim->coupler, start));
  structure_begin_step(sim->bodies, report->time, dt);
  simulation_set_walls(sim, time);
  move_grid(&sim->grid, dt, report->dt);
  *report = (StepReport){.step = report->step + 1, .time = time, .dt = dt};

  const Ambient end = {sim->grid.origin, simulation_stream(sim, time)};
  if (sim->implicit)
    PetscCall(implicit_advance(sim->implicit, start, end, report, sim->impulses));
  else
    PetscCall(advance(sim, stream, end));

  PetscCall(coupler_end_step(sim->coupler, end, sim->impulses));
  structure_end_step(sim->bodies, sim->impulses);
  PetscCall(coupler_agree_on_bodies(sim->coupler));
  simulation_find_forces(sim);
  PetscCall(simulation_measure(sim));
  if (sim->implicit) PetscCall(fluid_kinetic_energy(sim->fluid, end.stream, &report->kinetic_energy));
  report->cfl = sim->speed * dt / sim->spec->grid.spacing;
  report->slip = coupler_report(sim->coupler)->slip;
  report->iterations = sim->implicit ? implicit_iterations(sim->implicit) : coupler_report(sim->coupler)->iterations;
  PetscCall(simulation_watch(sim, shorter));
  PetscFunctionReturn(0);
}
