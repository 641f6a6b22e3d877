/* A solid's balance of momentum over a step. */
#include "solid_state.h"

static void add_impulse(const Balance *balance, int node, Vec2 impulse)
{
  balance_add(balance, own_freedom(2 * node), impulse.x);
  balance_add(balance, own_freedom(2 * node + 1), impulse.y);
}

static Vec2 velocity_change(const Solid *solid, int node)
{
  return vec2_sub(solid->trial.velocity[node], solid->accepted.velocity[node]);
}

static void add_element(const Solid *solid, int index, const Step *step, const Balance *balance)
{
  const Element *element = &solid->elements[index];
  const double excess = solid->spec->density - solid->parameters.fluid_density, dt = step->dt;
  Vec2 start[ELEMENT_NODES], end[ELEMENT_NODES];
  ElementForces elastic;
  element_gather(element, solid->accepted.position, start);
  element_gather(element, solid->trial.position, end);
  element_forces(element, &solid->spec->rubber, start, end, 0.5 + step->lean, &elastic);

  for (int a = 0; a < ELEMENT_NODES; a++) {
    Vec2 impulse = vec2_scale(dt, elastic.force[a]);
    for (int b = 0; b < ELEMENT_NODES; b++) {
      const double mass = excess * element->gram[a][b];
      impulse = vec2_add_scaled(
          impulse, mass,
          vec2_add_scaled(velocity_change(solid, element->node[b]), -dt, vec2_of(solid->parameters.gravity)));
      for (int axis = 0; axis < 2; axis++) {
        const Freedom column = own_freedom(2 * element->node[b] + axis);
        const Vec2 slope = vec2_scale(dt, elastic.slope[b][axis][a]);
        balance_add_slope(balance, own_freedom(2 * element->node[a]), column, slope.x, axis == 0 ? mass : 0);
        balance_add_slope(balance, own_freedom(2 * element->node[a] + 1), column, slope.y, axis == 1 ? mass : 0);
      }
    }
    add_impulse(balance, element->node[a], impulse);
  }
}

static void add_tether(const Solid *solid, int node, const Step *step, const Balance *balance)
{
  const double stiffness = step->dt * solid->spec->tethers[node], weight = 0.5 + step->lean;
  const Vec2 anchor = solid->spec->mesh.points[node];
  const Vec2 before = vec2_sub(solid->accepted.position[node], pose_apply(solid->accepted_frame, anchor));
  const Vec2 after = vec2_sub(solid->trial.position[node], frame_position(solid->frame, anchor));
  add_impulse(balance, node, vec2_add_scaled(vec2_scale(stiffness * (1 - weight), before), stiffness * weight, after));
  for (int axis = 0; axis < 2; axis++)
    balance_add_slope(balance, own_freedom(2 * node + axis), own_freedom(2 * node + axis), stiffness * weight, 0);
}

void solid_add_balance(const void *self, const Step *step, Balance *balance)
{
  const Solid *solid = self;
  for (int e = 0; e < solid->element_count; e++) add_element(solid, e, step, balance);
  for (int node = 0; node < solid->node_count; node++)
    if (solid->spec->tethers[node] > 0) add_tether(solid, node, step, balance);
}

/* The mean rate of change of momentum over the step, less the weight, of a material with this density.
 * The torque is about `origin`, in the middle of the step. */
static PlanarLoads accelerate(const Solid *solid, double density, Vec2 gravity, double dt, Vec2 origin)
{
  PlanarLoads loads = {0};
  for (int e = 0; e < solid->element_count; e++)
    for (int a = 0; a < ELEMENT_NODES; a++) {
      const int *node = solid->elements[e].node;
      const Vec2 before = solid->accepted.position[node[a]], after = solid->trial.position[node[a]];
      Vec2 force = {0, 0};
      for (int b = 0; b < ELEMENT_NODES; b++)
        force = vec2_add_scaled(force, density * solid->elements[e].gram[a][b] / dt,
                                vec2_add_scaled(velocity_change(solid, node[b]), -dt, gravity));
      loads.force = vec2_add(loads.force, force);
      loads.torque += vec2_cross(vec2_sub(point_between(before, after, 0.5), origin), force);
      loads.power += vec2_dot(force, vec2_sub(after, before)) / dt;
    }
  return loads;
}

/* What the fluid outside spends on the fluid that stands in for the solid. */
PlanarLoads solid_displaced_loads(const void *self, double dt)
{
  const Solid *solid = self;
  const Vec2 origin = point_between(solid->accepted_frame.origin, solid->frame->pose.origin, 0.5);
  return accelerate(solid, solid->parameters.fluid_density, (Vec2){0, 0}, dt, origin);
}

/* The excess over the fluid's density has weight; the rest is borne by buoyancy. */
Wrench solid_inertial_wrench(const void *self, double dt, Vec2 origin)
{
  const Solid *solid = self;
  const double fluid = solid->parameters.fluid_density;
  const PlanarLoads excess =
      accelerate(solid, solid->spec->density - fluid, vec2_of(solid->parameters.gravity), dt, origin);
  const PlanarLoads rest = accelerate(solid, fluid, (Vec2){0, 0}, dt, origin);
  return (Wrench){vec2_add(excess.force, rest.force), excess.torque + rest.torque};
}
