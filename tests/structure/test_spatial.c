/* Rigid bodies in three dimensions, with no flow: kinematics, loads, markers and collisions. */
#include "base/memory.h"
#include "geometry/planar/shapes.h"
#include "geometry/spatial/solids.h"
#include "structure/measures.h"
#include "support/check.h"

static const double CELL = 0.1;

static BodySpec body_of(TriangleMesh surface)
{
  BodySpec spec = {
      .parent = -1,
      .marker_spacing = 1.25,
      .spatial = {surface, triangle_mesh_measure(&surface), .closed = surface.closed, .has_interior = surface.closed}};
  body_place_markers(&spec, CELL);
  return spec;
}

static BodySpec box_at(Vector size, Vector position)
{
  BodySpec spec = body_of(mesh_box(size));
  spec.spatial.position = position;
  return spec;
}

static BodySpec sheet(double length, double span)
{
  Outline plate = outline_plate(length);
  const BodySpec spec = body_of(mesh_extrude(&plate, span, true));
  outline_destroy(&plate);
  return spec;
}

static Motion prescribed(const char *text)
{
  Diagnostics found = {0};
  return (Motion){.kind = MOTION_PRESCRIBED,
                  .path = waveform_from_expression(text, 1, (ExpressionContext){.found = &found})};
}

static StructureParameters space(double fluid_density)
{
  return (StructureParameters){.dimension = 3, .fluid_density = fluid_density, .cell = CELL};
}

static void destroy(Structure *structure, BodySpec *specs, int count)
{
  structure_destroy(structure);
  for (BodySpec *spec = specs; spec < specs + count; spec++) {
    triangle_mesh_destroy(&spec->spatial.surface);
    surface_markers_destroy(&spec->spatial.markers);
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++) waveform_destroy(spec->motion[c].path);
  }
}

/* Every marker gives the fluid the same impulse. */
static void take_step(Structure *structure, double time, double dt, Vector impulse)
{
  const int count = structure_markers(structure)->count;
  double *impulses = ALLOCATE(3 * count, double);
  for (int m = 0; m < count; m++) vector_store(impulses, 3, m, impulse);
  structure_begin_step(structure, time, dt);
  structure_end_step(structure, impulses);
  free(impulses);
}

#define assert_vector(value, tolerance, ...) assert_below(vector_distance(value, (Vector){__VA_ARGS__}), tolerance)

/* A box on a bare frame, which comes later in the case. Both move in all six coordinates. */
static void make_tree(BodySpec specs[2])
{
  static const char *const paths[2][COORDINATE_COUNT] = {
      {"0.2*t^2", "sin(t)", "2*t", "0.3*cos(2*t)", "sin(3*t)", "t - t^2"},
      {"t", "0.1*t^3", "cos(t)", "sin(2*t)", "0.7*t", "1.5*t^2"}};
  specs[0] = box_at((Vector){0.6, 0.4, 0.3}, (Vector){1, 0.2, -0.3});
  specs[0].parent = 1;
  specs[0].spatial.angles = (Vector){0.3, -0.2, 0.5};
  specs[1] = (BodySpec){.parent = -1};
  for (int b = 0; b < 2; b++)
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++) specs[b].motion[c] = prescribed(paths[b][c]);
}

TEST(a_frame_turns_about_z_then_the_new_y_then_the_newest_x)
{
  BodySpec specs[2] = {{.parent = -1, .spatial.angles = {M_PI / 2, M_PI / 2, M_PI / 2}},
                       {.parent = 0, .spatial.position = {1, 2, 3}}};
  Structure *structure = structure_create(specs, 2, space(0));
  assert_vector(structure_body(structure, 1)->origin, 1e-14, 3, 2, -1);
  assert_vector(structure_body(structure, 1)->rotation, 1e-14, 0, M_PI / 2, 0);
  destroy(structure, specs, 2);
}

TEST(velocities_are_the_rates_of_positions_and_the_rotation_vector_places_the_markers)
{
  BodySpec specs[2];
  make_tree(specs);
  Structure *structure = structure_create(specs, 2, space(0));
  const Markers *markers = structure_markers(structure);
  const Body *body = structure_body(structure, 0);
  const double nudge = 1e-5;
  assert_above(markers->count, 50);
  for (int m = 0; m < markers->count; m += 7) {
    const double time = 0.1 + 2.0 * m / markers->count;
    const Vector point =
        vector_rotate(vector_scale(-1, body->rotation), vector_sub(marker_position(markers, m), body->origin));
    structure_preview(structure, time - nudge);
    const Vector before = marker_position(markers, m);
    structure_preview(structure, time + nudge);
    const Vector rate = vector_scale(0.5 / nudge, vector_sub(marker_position(markers, m), before));
    structure_preview(structure, time);
    const Vector place = marker_position(markers, m);
    assert_below(vector_distance(marker_velocity(markers, m), rate), 1e-6);
    assert_below(vector_distance(structure_velocity_near(structure, 0, place), rate), 1e-6);
    assert_below(vector_distance(vector_add(body->origin, vector_rotate(body->rotation, point)), place), 1e-12);
  }
  destroy(structure, specs, 2);
}

/* The inertia is given about the origin, with the centre of mass on the frame's x axis. */
static double energy_of(const Structure *structure, const BodySpec *spec, Vector gravity)
{
  const Body *body = structure_body(structure, 0);
  const Vector arm = vector_rotate(body->rotation, spec->spatial.center_of_mass), *inertia = spec->spatial.inertia;
  const Vector spin = vector_rotate(vector_scale(-1, body->rotation), body->angular_velocity),
               v = body->linear_velocity;
  return spec->mass * (vector_dot(v, v) / 2 + vector_dot(v, vector_cross(body->angular_velocity, arm)) -
                       vector_dot(gravity, vector_add(body->origin, arm))) +
         (inertia[0].x * spin.x * spin.x + inertia[1].y * spin.y * spin.y + inertia[2].z * spin.z * spin.z) / 2;
}

/* The work of the drives and of the fluid, less the energy gained. */
static double missing_work(int steps)
{
  BodySpec specs[2];
  make_tree(specs);
  specs[0].mass = 2;
  specs[0].spatial.center_of_mass = (Vector){0.2, 0, 0};
  for (int axis = 0; axis < 3; axis++)
    specs[0].spatial.inertia[axis] = vector_with((Vector){0}, axis, 0.3 + 0.1 * axis);
  StructureParameters parameters = space(0);
  parameters.gravity = (Vector){0.5, -1, 2};
  Structure *structure = structure_create(specs, 2, parameters);
  const double dt = 1.0 / steps;
  double work = energy_of(structure, specs, parameters.gravity);
  for (int n = 0; n < steps; n++) {
    take_step(structure, n * dt, dt, vector_scale(dt, (Vector){0.01, -0.02, 0.03}));
    work += dt * structure_body(structure, 0)->loads.power;
    for (int b = 0; b < 2; b++)
      for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
        work += structure_body(structure, b)->drives[c] *
                (structure_body(structure, b)->coordinates[c] - waveform_value(specs[b].motion[c].path, n * dt));
  }
  work -= energy_of(structure, specs, parameters.gravity);
  destroy(structure, specs, 2);
  return work;
}

TEST(the_drives_do_the_work_that_the_body_and_the_fluid_take)
{
  const double coarse = missing_work(100), fine = missing_work(200);
  assert_below(fabs(fine), 2e-3);
  assert_near(coarse / fine, 4, 0.1);
}

TEST(the_enclosed_fluid_is_given_back_and_a_bare_frame_reads_the_totals)
{
  BodySpec specs[2] = {{.parent = -1}, box_at((Vector){1, 0.5, 0.4}, (Vector){0, 2, 0})};
  specs[1].parent = 0;
  specs[1].motion[COORDINATE_Z] = prescribed("1.5*t^2");
  specs[1].motion[COORDINATE_ANGLE_X] = prescribed("2*t");
  Structure *structure = structure_create(specs, 2, space(1));
  const Body *box = structure_body(structure, 1), *frame = structure_body(structure, 0);
  double *impulses = ALLOCATE(3 * box->marker_count, double);
  const double dt = 0.01, mass = 0.2;
  structure_begin_step(structure, 0, dt);
  structure_set_enclosed_spin(structure, 1, (Vector){0, dt, 0}, (Vector[]){{dt, 0, 0}, {0, 0, 0}, {2 * dt, 0, 0}});
  structure_end_step(structure, impulses);
  assert_true(box->encloses_spin && box->moves && !box->follows_flow);
  assert_vector(box->loads.force, 1e-7, 0, 0, 3 * mass);
  assert_vector(box->loads.torque, 1e-7, 2, 1, 4);
  assert_near(box->loads.power, 3 * mass * 1.5 * dt + 2 * 2, 1e-7);
  assert_string_equal(frame->readings[3].name, "total_torque_x");
  assert_near(frame->readings[3].value, 2 + 2 * 3 * mass, 1e-7);
  free(impulses);
  destroy(structure, specs, 2);
}

TEST(a_loaded_structure_carries_on_bit_for_bit)
{
  BodySpec specs[2];
  make_tree(specs);
  Structure *first = structure_create(specs, 2, space(1)), *second = structure_create(specs, 2, space(1));
  const Vector impulse = {1, 2, 3};
  const size_t size = (size_t)structure_state_size(first);
  double *saved = ALLOCATE(2 * size, double);
  take_step(first, 0, 0.3, impulse);
  structure_save(first, saved);
  structure_load(second, saved);
  assert_memory_equal(structure_markers(first)->position, structure_markers(second)->position,
                      3 * sizeof(double) * (size_t)structure_markers(first)->count);
  take_step(first, 0.3, 0.2, impulse);
  take_step(second, 0.3, 0.2, impulse);
  structure_save(first, saved);
  structure_save(second, saved + size);
  assert_memory_equal(saved, saved + size, size * sizeof(double));
  free(saved);
  structure_destroy(second);
  destroy(first, specs, 2);
}

TEST(a_sphere_has_its_volume_inertia_and_surface)
{
  BodySpec spec = body_of(mesh_ellipsoid((Vector){2, 2, 2}));
  spec.spatial.position = (Vector){3, 0, 0};
  spec.spatial.angles = (Vector){1, 2, 3};
  Structure *structure = structure_create(&spec, 1, space(1));
  const VolumeRule rule = structure_volume_rule(structure, 0);
  double volume = 0, moment = 0, area = 0;
  for (int n = 0; n < rule.count; n++) {
    volume += rule.weights[n];
    moment += rule.weights[n] * pow(vector_length(vector_load(rule.points, 3, n)), 2);
  }
  assert_near(volume, 4 * M_PI / 3, 1e-6);
  assert_near(moment / volume, 0.6, 0.004);

  SurfacePoints points = structure_surface_points(structure, 0);
  for (int n = 0; n < points.count; n++) {
    const Vector normal = vector_load(points.normal, 3, n);
    assert_below(vector_distance(vector_sub(vector_load(points.position, 3, n), spec.spatial.position), normal), 0.1);
    assert_below(
        vector_distance(vector_cross(vector_load(points.tangents[0], 3, n), vector_load(points.tangents[1], 3, n)),
                        normal),
        1e-12);
    area += points.areas[n];
  }
  assert_near(area, 4 * M_PI, 0.1);
  const Vector place = marker_position(structure_markers(structure), 5);
  assert_below(vector_distance(structure_wall_element(structure, 5).normal, vector_sub(place, spec.spatial.position)),
               0.05);
  bool is_inside[2];
  structure_contains(structure, 0, (Vector[]){{3.5, 0.5, 0.5}, {3.6, 0.6, 0.6}}, 2, is_inside);
  assert_true(is_inside[0] && !is_inside[1]);
  assert_true(body_shape(&spec).is_round);
  surface_points_destroy(&points);
  free(rule.points);
  free(rule.weights);
  destroy(structure, &spec, 1);
}

TEST(a_hinged_sheet_leaves_the_hinge_to_its_parent)
{
  BodySpec specs[2] = {sheet(1, 1), sheet(1, 1)};
  specs[1].parent = 0;
  specs[1].spatial.position = (Vector){1, 0, 0};
  specs[1].motion[COORDINATE_ANGLE] = prescribed("t");
  Structure *structure = structure_create(specs, 2, space(1));
  const Markers *markers = structure_markers(structure);
  const int first = structure_body(structure, 1)->first_marker;
  assert_between(markers->count - first, first / 2.0, first - 5);
  assert_false(structure_find_overlap(structure).found);
  structure_preview(structure, 0.5);
  assert_false(structure_find_collision(structure).found);
  for (int m = 0; m < first; m++)
    for (int n = first; n < markers->count; n++)
      assert_above(vector_distance(marker_position(markers, m), marker_position(markers, n)), 0.7 * CELL);
  destroy(structure, specs, 2);
}

TEST(bodies_collide_within_a_cell_and_across_a_periodic_side)
{
  const Vector size = {0.5, 0.5, 0.5};
  BodySpec specs[2] = {box_at(size, (Vector){0}), box_at(size, (Vector){0, 0.1, 1})};
  specs[1].motion[COORDINATE_Z] = prescribed("t");
  StructureParameters parameters = space(1);
  parameters.period.z = 3;
  Structure *structure = structure_create(specs, 2, parameters);
  assert_false(structure_find_overlap(structure).found);
  structure_preview(structure, 1.39);
  assert_false(structure_find_collision(structure).found);
  structure_preview(structure, 1.41);
  assert_true(structure_find_collision(structure).found);
  assert_int_equal(structure_find_collision(structure).kind, COLLISION_NEAR);
  structure_preview(structure, 1.8);
  assert_int_equal(structure_find_collision(structure).kind, COLLISION_OVERLAP);
  destroy(structure, specs, 2);
}

TEST(a_standing_box_has_no_markers_on_the_floor_or_below_it)
{
  BodySpec spec = box_at((Vector){1, 1, 1}, (Vector){0, 0.25, 0});
  spec.motion[COORDINATE_ANGLE_Y] = prescribed("t");
  StructureParameters parameters = space(1);
  parameters.has_room = true;
  parameters.room = (Bounds){{-INFINITY, 0, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
  Structure *structure = structure_create(&spec, 1, parameters);
  const Markers *markers = structure_markers(structure);
  assert_true(structure_body(structure, 0)->stands_on[1][0]);
  assert_between(bounds_of_points(markers->position, 3, markers->count).low.y, 0.25 * CELL, CELL);
  destroy(structure, &spec, 1);
}

/* Newton's method with no fluid, by Gauss–Jordan elimination. */
static void take_free_step(Structure *structure, double time, double dt)
{
  enum { MOST = 12, ITERATIONS = 5 };
  const int count = structure_unknown_count(structure);
  double *impulses = ALLOCATE(3 * structure_markers(structure)->count, double);
  Triplets tangent = {0};
  structure_begin_step(structure, time, dt);
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    double matrix[MOST][MOST] = {{0}}, change[MOST];
    structure_linearize(structure, change, &tangent);
    for (const Triplet *j = tangent.entries; j < tangent.entries + tangent.count; j++)
      matrix[j->row][j->column] += j->value;
    for (int n = 0; n < count * count; n++) {
      const int pivot = n / count, row = n % count;
      const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
      for (int column = 0; column < count; column++) matrix[row][column] -= factor * matrix[pivot][column];
      change[row] -= factor * change[pivot];
    }
    for (int row = 0; row < count; row++) change[row] /= -matrix[row][row];
    structure_update(structure, change);
  }
  structure_end_step(structure, impulses);
  triplets_destroy(&tangent);
  free(impulses);
}

static void give_density(BodySpec *spec)
{
  spec->mass = spec->spatial.measures.volume;
  for (int axis = 0; axis < 3; axis++) spec->spatial.inertia[axis] = spec->spatial.measures.inertia[axis];
}

/* About its origin, which is its centre of mass. */
static Vector spin_momentum(const Body *body)
{
  const Vector spin = vector_rotate(vector_scale(-1, body->rotation), body->angular_velocity),
               *rows = body->spec->spatial.inertia;
  return vector_rotate(body->rotation,
                       (Vector){vector_dot(rows[0], spin), vector_dot(rows[1], spin), vector_dot(rows[2], spin)});
}

static double kinetic_energy(const Body *body)
{
  return (body->spec->mass * vector_dot(body->linear_velocity, body->linear_velocity) +
          vector_dot(spin_momentum(body), body->angular_velocity)) /
         2;
}

TEST(a_top_that_spins_about_its_middle_axis_flips_and_keeps_its_energy_and_momentum)
{
  BodySpec spec = box_at((Vector){0.9, 0.6, 0.3}, (Vector){0});
  give_density(&spec);
  for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
    spec.motion[c] = (Motion){MOTION_SPRUNG, .initial_rate = c == COORDINATE_ANGLE_Y ? 3 : 0.05};
  Structure *structure = structure_create(&spec, 1, space(0));
  const Body *body = structure_body(structure, 0);
  const Vector momentum = spin_momentum(body);
  const double energy = kinetic_energy(body), dt = 0.05;
  double least_rate = INFINITY;
  for (int n = 0; n < 300; n++) {
    take_free_step(structure, n * dt, dt);
    least_rate = fmin(least_rate, body->rates[COORDINATE_ANGLE_Y]);
  }
  assert_below(least_rate, -2.9);
  assert_below(vector_distance(spin_momentum(body), momentum), 1e-12);
  assert_below(fabs(kinetic_energy(body) / energy - 1), 1e-11);
  const double *q = body->coordinates;
  Vector point = {1, 2, 3};
  point = vector_rotate((Vector){q[COORDINATE_ANGLE_X], 0, 0}, point);
  point =
      vector_rotate((Vector){0, 0, q[COORDINATE_ANGLE]}, vector_rotate((Vector){0, q[COORDINATE_ANGLE_Y], 0}, point));
  assert_below(vector_distance(point, vector_rotate(body->rotation, (Vector){1, 2, 3})), 1e-10);
  destroy(structure, &spec, 1);
}

static double pendulum_energy_error(double dt)
{
  BodySpec specs[2] = {{.parent = -1}, box_at((Vector){0.6, 0.4, 0.3}, (Vector){1, 0, 0.2})};
  specs[0].motion[COORDINATE_ANGLE] = (Motion){MOTION_SPRUNG, .initial_rate = 1};
  specs[0].motion[COORDINATE_ANGLE_Y] = (Motion){.kind = MOTION_SPRUNG};
  specs[1].parent = 0;
  specs[1].motion[COORDINATE_ANGLE_X] = (Motion){MOTION_SPRUNG, .stiffness = 0.01, .initial = 1};
  give_density(&specs[1]);
  StructureParameters parameters = space(0);
  parameters.gravity.z = -1;
  Structure *structure = structure_create(specs, 2, parameters);
  const Body *body = structure_body(structure, 1);
  double first = 0, error = 0;
  for (int n = 0; n * dt < 2; n++) {
    const double energy = kinetic_energy(body) + specs[1].mass * body->origin.z +
                          0.01 * pow(body->coordinates[COORDINATE_ANGLE_X], 2) / 2;
    if (n == 0) first = energy;
    error = fmax(error, fabs(energy / first - 1));
    take_free_step(structure, n * dt, dt);
  }
  destroy(structure, specs, 2);
  return error;
}

TEST(a_tree_of_hinges_keeps_its_energy_to_second_order)
{
  const double coarse = pendulum_energy_error(0.02), fine = pendulum_energy_error(0.01);
  assert_below(fine, 1e-3);
  assert_above(coarse / fine, 3.5);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_frame_turns_about_z_then_the_new_y_then_the_newest_x),
      cmocka_unit_test(velocities_are_the_rates_of_positions_and_the_rotation_vector_places_the_markers),
      cmocka_unit_test(the_drives_do_the_work_that_the_body_and_the_fluid_take),
      cmocka_unit_test(the_enclosed_fluid_is_given_back_and_a_bare_frame_reads_the_totals),
      cmocka_unit_test(a_loaded_structure_carries_on_bit_for_bit),
      cmocka_unit_test(a_top_that_spins_about_its_middle_axis_flips_and_keeps_its_energy_and_momentum),
      cmocka_unit_test(a_tree_of_hinges_keeps_its_energy_to_second_order),
      cmocka_unit_test(a_sphere_has_its_volume_inertia_and_surface),
      cmocka_unit_test(a_hinged_sheet_leaves_the_hinge_to_its_parent),
      cmocka_unit_test(bodies_collide_within_a_cell_and_across_a_periodic_side),
      cmocka_unit_test(a_standing_box_has_no_markers_on_the_floor_or_below_it)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
