#include "base/memory.h"
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "support/check.h"

static const StructureParameters vacuum = {.cell = 0.05}, falling = {.gravity = {0, -1, 0}, .cell = 0.05};

static Vec2 arm_to_center(const Body *body)
{
  return vec2_turn(body->spec->center_of_mass, vec2_direction(body_pose(body).angle));
}

static Vec2 center_velocity(const Body *body)
{
  return vec2_add_scaled(vec2_of(body->linear_velocity), body->angular_velocity.z,
                         vec2_perpendicular(arm_to_center(body)));
}

static double central_inertia(const BodySpec *spec)
{
  return spec->inertia - spec->mass * vec2_dot(spec->center_of_mass, spec->center_of_mass);
}

static double energy_under_gravity(const Structure *structure)
{
  double energy = 0;
  for (int b = 0; b < structure_body_count(structure); b++) {
    const Body *body = structure_body(structure, b);
    const Vec2 velocity = center_velocity(body);
    energy += body->spec->mass * (vec2_dot(velocity, velocity) / 2 + body_pose(body).origin.y + arm_to_center(body).y) +
              central_inertia(body->spec) * body->angular_velocity.z * body->angular_velocity.z / 2;
  }
  return energy;
}

/* Unit rods of unit mass, end to end along x, each hinged on the one before. */
static void make_chain(BodySpec *specs, int count)
{
  for (int b = 0; b < count; b++) {
    specs[b] = rigid_spec(outline_plate(1), b - 1);
    specs[b].placement.origin.x = b > 0;
    specs[b].motion[COORDINATE_ANGLE] = sprung(0, 0, 0, 0);
    give_mass(&specs[b], 1);
  }
}

static double pendulum_energy_error(double dt, int *most_iterations)
{
  BodySpec specs[2];
  make_chain(specs, 2);
  Structure *structure = structure_create(specs, 2, falling);
  double error = 0, lowest = 0;
  *most_iterations = 0;
  for (int step = 0; step * dt < 10; step++) {
    const int iterations = vacuum_step(structure, step * dt, dt);
    if (step > 2 && iterations > *most_iterations) *most_iterations = iterations;
    error = fmax(error, fabs(energy_under_gravity(structure)));
    lowest = fmin(lowest, body_pose(structure_body(structure, 1)).origin.y);
  }
  assert_below(lowest, -0.99);
  structure_destroy(structure);
  specs_destroy(specs, 2);
  return error;
}

TEST(a_double_pendulum_keeps_its_energy_to_second_order)
{
  int iterations;
  const double coarse = pendulum_energy_error(0.004, &iterations), fine = pendulum_energy_error(0.002, &iterations);
  assert_below(fine, 1e-4); /* of the 2 that it has to fall through */
  assert_near(log2(coarse / fine), 2, 0.1);
  assert_below(iterations, 2);
}

static double stroke(double t)
{
  return 0.7 * sin(3 * t);
}

static double pitch(double t)
{
  return -0.8 * cos(3 * t);
}

/* Nair & Goza's Eq. 42, with I about the hinge, so that I = I_c + m·L₂². */
static double hinge_acceleration(double t, double angle, double rate, double mass, double inertia)
{
  const double arms = mass * 0.55 * 0.55, pitch_rate = 2.4 * sin(3 * t);
  return (-3.95 * rate - 456 * angle - mass * 0.55 * cos(pitch(t) + angle) * -9 * stroke(t) -
          (inertia + arms * cos(angle)) * -9 * pitch(t) - arms * sin(angle) * pitch_rate * pitch_rate) /
         inertia;
}

TEST(the_hinged_ellipses_obey_their_published_equation)
{
  BodySpec specs[] = {rigid_spec(outline_ellipse(0.2, 1), -1), rigid_spec(outline_ellipse(0.2, 1), 0)};
  specs[0].motion[COORDINATE_X] = driven(stroke);
  specs[0].motion[COORDINATE_ANGLE] = driven(pitch);
  specs[1].placement.origin.y = -0.55;
  specs[1].motion[COORDINATE_ANGLE] = sprung(456, 3.95, 0.5, 0);
  outline_shift(&specs[1].outline, (Vec2){0, -0.55});
  give_mass(&specs[1], 5 * M_PI / 20);
  assert_near(specs[1].inertia, 0.2886, 1e-4);
  give_mass(&specs[1], 100); /* so that every inertial term bends the hinge far */

  Structure *structure = structure_create(specs, 2, vacuum);
  const double dt = 5e-4, mass = specs[1].mass, inertia = specs[1].inertia;
  double angle = 0.5, rate = 0;
  for (int step = 0; step < 2000; step++) {
    const double t = step * dt;
    vacuum_step(structure, t, dt);
    const double mid_rate = rate + dt / 2 * hinge_acceleration(t, angle, rate, mass, inertia);
    rate += dt * hinge_acceleration(t + dt / 2, angle + dt / 2 * rate, mid_rate, mass, inertia);
    angle += dt * mid_rate;
    assert_near(structure_body(structure, 1)->coordinates[COORDINATE_ANGLE], angle, 2e-5);
  }
  structure_destroy(structure);
  specs_destroy(specs, 2);
}

TEST(a_free_chain_with_a_driven_joint_keeps_its_momenta)
{
  BodySpec specs[3];
  make_chain(specs, 3);
  specs[0].motion[COORDINATE_X] = specs[0].motion[COORDINATE_Y] = sprung(0, 0, 0, 0);
  specs[1].motion[COORDINATE_ANGLE] = driven(pitch);
  specs[2].motion[COORDINATE_ANGLE] = sprung(2, 0.1, 0, 0);
  specs[2].motion[COORDINATE_ANGLE].load = waveform_constant(0.5);
  Structure *structure = structure_create(specs, 3, vacuum);
  for (int step = 0; step < 1000; step++) vacuum_step(structure, step * 1e-3, 1e-3);

  Vec2 momentum = {0, 0};
  double angular_momentum = 0;
  for (int b = 0; b < 3; b++) {
    const Body *body = structure_body(structure, b);
    momentum = vec2_add(momentum, center_velocity(body));
    angular_momentum += vec2_cross(vec2_add(body_pose(body).origin, arm_to_center(body)), center_velocity(body)) +
                        central_inertia(body->spec) * body->angular_velocity.z;
  }
  assert_above(fabs(body_pose(structure_body(structure, 0)).angle), 0.1);
  assert_below(vec2_length(momentum), 1e-9);
  assert_near(angular_momentum, 0, 1e-5);
  structure_destroy(structure);
  specs_destroy(specs, 3);
}

/* With no outer fluid, the markers drive only what they enclose, and the body feels nothing but buoyancy. */
TEST(the_enclosed_fluid_is_left_out_of_motion_and_loads)
{
  BodySpec spec = rigid_spec(outline_ellipse(1, 1), -1);
  spec.motion[COORDINATE_Y] = spec.motion[COORDINATE_ANGLE] = sprung(0, 0, 0, 0);
  spec.motion[COORDINATE_ANGLE].load = waveform_constant(0.3);
  const double area = outline_measure(&spec.outline).area, dt = 1e-3, enclosed_inertia = 0.01;
  give_mass(&spec, 0.25 * area);
  Structure *structure =
      structure_create(&spec, 1, (StructureParameters){.gravity = {0, -1, 0}, .fluid_density = 1, .cell = 0.05});
  const double velocities[] = {3 * dt, 0.3 * dt / spec.inertia}; /* (1/ρ − 1)·g and T/I */
  structure_begin_step(structure, 0, dt);
  structure_set_enclosed_spin(structure, 0, (Vector){0, 0, 2e-4},
                              (Vector[MAX_DIMENSION]){[2] = {0, 0, enclosed_inertia}});
  structure_update(structure, velocities);

  const Markers *markers = structure_markers(structure);
  const Vec2 center = body_pose(structure_body(structure, 0)).origin;
  const double lift = area * velocities[0], twist = 2e-4 + enclosed_inertia * velocities[1];
  const Vec2 first = vec2_sub(vec2_of(marker_position(markers, 0)), center),
             second = vec2_sub(vec2_of(marker_position(markers, markers->count / 2)), center);
  const double upward = (twist - lift * second.x) / (first.x - second.x);
  Vec2 *impulse = ALLOCATE(markers->count, Vec2);
  impulse[0].y = upward;
  impulse[markers->count / 2].y = lift - upward;

  double residual[2];
  Triplets map = {0};
  free(dense_tangent(structure, residual));
  structure_velocity_map(structure, &map);
  triplets_transpose_multiply_add(&map, 1, (const double *)impulse, residual);
  assert_below(hypot(residual[0], residual[1]), 1e-12);
  structure_end_step(structure, (const double *)impulse);
  const Loads loads = structure_body(structure, 0)->loads;
  assert_below(vector_length(loads.force) + vector_length(loads.torque) + fabs(loads.power), 1e-3 * lift / dt);

  triplets_destroy(&map);
  free(impulse);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_double_pendulum_keeps_its_energy_to_second_order),
                                     cmocka_unit_test(the_hinged_ellipses_obey_their_published_equation),
                                     cmocka_unit_test(a_free_chain_with_a_driven_joint_keeps_its_momenta),
                                     cmocka_unit_test(the_enclosed_fluid_is_left_out_of_motion_and_loads)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
