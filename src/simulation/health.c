/* Watching a simulation: how fast it flows, and whether it has gone wrong. */
#include "alula/failure.h"
#include "alula/memory.h"
#include "alula/preflight.h"
#include "alula/time_step.h"
#include "simulation_state.h"

/* The mean over its markers, which stays in the middle of a body that turns or bends. */
static Vec2 mean_velocity(const Structure *bodies, int index)
{
  const Body *body = structure_body(bodies, index);
  const Vec2 *velocity = structure_markers(bodies)->velocity + body->first_marker;
  Vec2 mean = {0, 0};
  for (int m = 0; m < body->marker_count; m++) mean = vec2_add_scaled(mean, 1.0 / body->marker_count, velocity[m]);
  return mean;
}

PetscErrorCode simulation_measure(Simulation *sim)
{
  if (sim->spec->follow >= 0) sim->grid.velocity = mean_velocity(sim->bodies, sim->spec->follow);
  return fluid_speed(sim->fluid, simulation_relative_stream(sim), &sim->speed);
}

/* Past these a flow never recovers. An automatic step would follow it down for ever. */
static bool has_blown_up(const Simulation *sim)
{
  const double most_growth = 1e4, most_overshoot = 20;
  if (!(sim->speed < most_growth * sim->typical_speed)) return true;
  return sim->spec->time.scheme == SCHEME_AB2 &&
         sim->report.cfl > most_overshoot * time_step_cfl_limit(sim->spec, sim->speed);
}

/* ", near body 'NAME'", or nothing if no marker is within a few cells. The caller frees it. */
static char *describe_nearest_body(const Simulation *sim, Vec2 place)
{
  const Markers *markers = structure_markers(sim->bodies);
  double nearest = 20 * sim->spec->grid.spacing;
  const char *name = NULL;
  for (int b = 0; b < structure_body_count(sim->bodies); b++) {
    const Body *body = structure_body(sim->bodies, b);
    for (int m = body->first_marker; m < body->first_marker + body->marker_count; m++) {
      if (!(vec2_distance(markers->position[m], place) < nearest)) continue;
      nearest = vec2_distance(markers->position[m], place);
      name = body->spec->name;
    }
  }
  return name ? string_format(", near body '%s'", name) : string_copy("");
}

/* Among many bodies, what the drop tolerance leaves out of B′ adds up to more than it keeps. */
static const char *remedy(const Case *spec)
{
  if (spec->coupling.method == METHOD_SUBDOMAIN && spec->coupling.drop_tolerance > 0)
    return "set coupling.drop_tolerance to 0, since it is unstable where bodies are crowded, or shorten the time step";
  return spec->time.step > 0 ? "lower time.step, or leave it out to have it chosen"
                             : "lower time.cfl, or refine grid.spacing";
}

static PetscErrorCode report_blow_up(Simulation *sim)
{
  Vertex fastest;

  PetscFunctionBeginUser;
  PetscCall(fluid_fastest_vertex(sim->fluid, simulation_relative_stream(sim), &fastest));
  const Vec2 place = vec2_add_scaled(sim->grid.origin, sim->spec->grid.spacing, (Vec2){fastest.i, fastest.j});
  char *body = describe_nearest_body(sim, place);
  const PetscErrorCode code =
      failure_raise(FAILURE_NUMERICAL, "the flow blew up at (%.4g, %.4g)%s, where the CFL number reached %.3g; %s",
                    place.x, place.y, body, sim->report.cfl, remedy(sim->spec));
  free(body);
  PetscFunctionReturn(code);
}

PetscErrorCode simulation_check(Simulation *sim)
{
  if (has_blown_up(sim)) return report_blow_up(sim);
  char *trouble = bodies_find_trouble(sim->spec, sim->bodies, sim->grid.origin);
  const PetscErrorCode code = trouble ? failure_raise(FAILURE_NUMERICAL, "%s", trouble) : 0;
  free(trouble);
  return code;
}
