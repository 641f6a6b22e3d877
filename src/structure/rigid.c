#include "rigid.h"

#include "spring.h"

static Vec2 velocity_change(const Link *link, Vec2 point)
{
  return vec2_sub(frame_velocity(&link->trial.frame, point), frame_velocity(&link->accepted.frame, point));
}

/* From the frame's origin to a point of it, as the mean of the step's start and end. */
static Vec2 middle_arm(const Link *link, Vec2 point)
{
  return vec2_turn(point, point_between(link->accepted.frame.direction, link->trial.frame.direction, 0.5));
}

/* About the centre of mass. */
static double central_inertia(const BodySpec *spec)
{
  return spec->inertia - spec->mass * vec2_dot(spec->center_of_mass, spec->center_of_mass);
}

static double enclosed_spin_change(const Link *link)
{
  return link->enclosed_spin_offset + link->enclosed_inertia * link->trial.frame.spin;
}

/* m(u⁺ − u − Δt·g) */
static void add_point_mass(const Link *link, double mass, Vec2 point, Vec2 gravity, const ResidualAssembly *assembly)
{
  if (mass == 0) return;
  const Vec2 change = vec2_add_scaled(velocity_change(link, point), -assembly->step->dt, gravity);
  const DegreeOfFreedom x = held_dof(link, point, COORDINATE_X), y = held_dof(link, point, COORDINATE_Y);
  assembly_add(assembly, x, mass * change.x);
  assembly_add(assembly, y, mass * change.y);
  assembly_add_slope(assembly, x, x, 0, mass);
  assembly_add_slope(assembly, y, y, 0, mass);
}

static void add_rotation(const Link *link, const ResidualAssembly *assembly)
{
  const BodySpec *spec = link->body.spec;
  const double inertia = central_inertia(spec);
  const double spin_change = link->trial.frame.spin - link->accepted.frame.spin;
  const DegreeOfFreedom angle = held_dof(link, spec->center_of_mass, COORDINATE_ANGLE);
  assembly_add(assembly, angle, inertia * spin_change - enclosed_spin_change(link));
  assembly_add_slope(assembly, angle, angle, 0, inertia - link->enclosed_inertia);
}

/* The slopes of a load by its coordinate and by that coordinate's rate. */
static Vec2 load_slopes(Waveform *load, double q, double v, const Step *step, double time)
{
  if (waveform_is_uniform(load)) return (Vec2){0, 0};
  const double size = fabs(q) + step->dt * fabs(v), dq = size > 0 ? 1e-6 * size : 1e-9, dv = dq / step->dt;
  return (Vec2){(waveform_value_at(load, q + dq, v, time) - waveform_value_at(load, q - dq, v, time)) / (2 * dq),
                (waveform_value_at(load, q, v + dv, time) - waveform_value_at(load, q, v - dv, time)) / (2 * dv)};
}

/* Δt(K·q + C·v − load), at mid-step */
static void add_spring(const Link *link, Coordinate c, const Step *step, const ResidualAssembly *assembly)
{
  const Motion *motion = &link->body.spec->motion[c];
  const double dt = step->dt, time = step->time + dt / 2;
  const double q = (link->accepted.coordinates[c] + link->trial.coordinates[c]) / 2;
  const double v = (link->accepted.rates[c] + link->trial.rates[c]) / 2;
  const SpringState spring = spring_at(motion, q, v, time);
  const Vec2 slopes = load_slopes(motion->load, q, v, step, time);
  const int unknown = link->joints[c].unknown;
  assembly->residual[unknown] += dt * spring.resistance;
  triplets_add(assembly->tangent, unknown, unknown,
               dt * ((spring.stiffness - slopes.x) * dt / 4 + (spring.damping - slopes.y) / 2));
}

void rigid_assemble(const Link *link, Vec2 gravity, const Step *step, const ResidualAssembly *assembly)
{
  if (!link->innermost) return;
  const BodySpec *spec = link->body.spec;
  add_point_mass(link, spec->mass, spec->center_of_mass, gravity, assembly);
  add_point_mass(link, -link->displaced_mass, link->centroid, gravity, assembly);
  add_rotation(link, assembly);
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++)
    if (spec->motion[c].kind == MOTION_SPRUNG) add_spring(link, c, step, assembly);
}

PlanarLoads rigid_enclosed_loads(const Link *link, double dt)
{
  const Frame *before = &link->accepted.frame, *after = &link->trial.frame;
  const Vec2 change = velocity_change(link, link->centroid);
  const Vec2 mean_velocity = vec2_scale(1 / dt, vec2_sub(after->pose.origin, before->pose.origin));
  const Vec2 force = vec2_scale(link->displaced_mass / dt, change);
  const double couple = enclosed_spin_change(link) / dt;
  const double mean_spin = (after->pose.angle - before->pose.angle) / dt;
  const double torque = couple + vec2_cross(middle_arm(link, link->centroid), force);
  return (PlanarLoads){force, torque, vec2_dot(force, mean_velocity) + torque * mean_spin};
}

Wrench rigid_inertial_wrench(const Link *link, Vec2 gravity, double dt)
{
  const BodySpec *spec = link->body.spec;
  const Vec2 acceleration = vec2_scale(1 / dt, velocity_change(link, spec->center_of_mass));
  Wrench wrench = {.torque = central_inertia(spec) * (link->trial.frame.spin - link->accepted.frame.spin) / dt};
  wrench_add_force(&wrench, middle_arm(link, spec->center_of_mass),
                   vec2_scale(spec->mass, vec2_sub(acceleration, gravity)));
  wrench_add_force(&wrench, middle_arm(link, link->centroid), vec2_scale(link->displaced_mass, gravity));
  return wrench;
}
