/* A tree with every kind of coordinate and of beam end, listed children first. */
#include <string.h>

#include "base/memory.h"
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "support/check.h"

enum { BODIES = 6 };
static const double DT = 0.05;
static const StructureParameters parameters = {.gravity = {0.3, -1, 0}, .fluid_density = 1, .cell = 0.1, .speed = 1};

static double sway(double t)
{
  return 0.3 * sin(2 * t + 0.4);
}

static void make_mixture(BodySpec *specs)
{
  const BeamSpec soft = {.bending = 0.3,
                         .stretching = 40,
                         .mass = 0.7,
                         .damping = 0.4,
                         .ends = {END_CLAMPED, END_FREE},
                         .tip_load = {0.1, 0.2}};
  const BeamSpec held = {.bending = 0.2, .stretching = 30, .mass = 0.5, .ends = {END_PINNED, END_CLAMPED}};
  specs[0] = beam_spec(arc_outline(2), 3, soft);
  specs[1] = beam_spec(outline_plate(1), 4, held);
  specs[2] = rigid_spec(outline_rectangle(0.8, 0.4), 3);
  specs[3] = rigid_spec(outline_plate(1), 4);
  specs[4] = rigid_spec(outline_ellipse(1, 0.5), 5);
  specs[5] = rigid_spec(outline_ellipse(1, 1), -1);
  for (int b = 0; b < BODIES; b++) {
    specs[b].placement = (Pose){{1.5, 0.3 * b}, 0.2 + 0.5 * b};
    outline_shift(&specs[b].outline, (Vec2){0.1, -0.05 * b});
    give_mass(&specs[b], 2 + 0.3 * b);
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      const int choice = (b + 2 * (int)c) % 4;
      if (choice == 1) specs[b].motion[c] = driven(sway);
      if (choice > 1 || b == 0) specs[b].motion[c] = sprung(1 + c, 0.2, 0.1, 0.5 - 0.3 * c);
    }
  }
}

static Structure *mixture_in_motion(BodySpec *specs)
{
  make_mixture(specs);
  Structure *structure = structure_create(specs, BODIES, parameters);
  for (int step = 0; step < 6; step++) vacuum_step(structure, step * DT, DT);
  return structure;
}

/* The second, empty update brings each beam's tension into line with its stretch. */
static void nudge(Structure *structure, int unknown, double amount)
{
  double *change = ALLOCATE(structure_unknown_count(structure), double);
  change[unknown] = amount;
  structure_update(structure, change);
  change[unknown] = 0;
  structure_update(structure, change);
  free(change);
}

TEST(the_tangent_is_the_derivative_of_the_residual)
{
  BodySpec specs[BODIES];
  Structure *structure = mixture_in_motion(specs);
  const int n = structure_unknown_count(structure);
  const double small = 1e-4;
  structure_begin_step(structure, 6 * DT, 0.7 * DT);
  structure_set_enclosed_spin(structure, 2, (Vector){0, 0, 0.01}, (Vector[MAX_DIMENSION]){[2] = {0, 0, 0.02}});
  for (int j = 0; j < n; j++) nudge(structure, j, sin(j));

  double *above = ALLOCATE(n, double), *below = ALLOCATE(n, double), *tangent = dense_tangent(structure, above);
  for (int j = 0; j < n; j++) {
    nudge(structure, j, small);
    free(dense_tangent(structure, above));
    nudge(structure, j, -2 * small);
    free(dense_tangent(structure, below));
    nudge(structure, j, small);
    for (int i = 0; i < n; i++) assert_near(tangent[i * n + j], (above[i] - below[i]) / (2 * small), 1e-8);
  }
  free(tangent);
  free(above);
  free(below);
  structure_destroy(structure);
  specs_destroy(specs, BODIES);
}

/* Over a vanishing step, the unknowns change the markers' velocities but not their places. */
TEST(the_velocity_map_is_the_derivative_of_the_markers_velocities)
{
  BodySpec specs[BODIES];
  Structure *structure = mixture_in_motion(specs);
  const Markers *markers = structure_markers(structure);
  const int n = structure_unknown_count(structure);
  double *change = ALLOCATE(n, double);
  Vec2 *expected = ALLOCATE(markers->count, Vec2);
  Triplets map = {0};
  structure_begin_step(structure, 6 * DT, 1e-12);
  structure_velocity_map(structure, &map);
  for (int j = 0; j < n; j++) change[j] = cos(3 * j);
  memcpy(expected, markers->velocity, markers->count * sizeof *expected);
  triplets_multiply_add(&map, 1, change, (double *)expected);
  structure_update(structure, change);
  for (int m = 0; m < markers->count; m++)
    assert_below(vec2_distance(vec2_of(marker_velocity(markers, m)), expected[m]), 1e-9);

  change[n - 1] = NAN;
  const Movement movement = structure_update(structure, change);
  assert_true(isnan(movement.distance));
  assert_int_equal(movement.body, 1);
  triplets_destroy(&map);
  free(expected);
  free(change);
  structure_destroy(structure);
  specs_destroy(specs, BODIES);
}

/* The mean of the markers at t = 0.6, after steps that are alternately short and long. The beams are soft enough for
 * the steps to resolve all their modes. */
static Vec2 final_center(int steps)
{
  BodySpec specs[BODIES];
  make_mixture(specs);
  for (int b = 0; b < 2; b++) {
    specs[b].beam.bending /= 100;
    specs[b].beam.stretching /= 10;
  }
  Structure *structure = structure_create(specs, BODIES, parameters);
  double time = 0;
  for (int step = 0; step < steps; step++) {
    const double dt = (step % 2 ? 0.8 : 0.4) / steps;
    vacuum_step(structure, time, dt);
    time += dt;
  }
  const Markers *markers = structure_markers(structure);
  Vec2 center = {0, 0};
  for (int m = 0; m < markers->count; m++)
    center = vec2_add_scaled(center, 1.0 / markers->count, vec2_of(marker_position(markers, m)));
  structure_destroy(structure);
  specs_destroy(specs, BODIES);
  return center;
}

TEST(uneven_steps_are_second_order)
{
  const Vec2 coarse = final_center(200), middle = final_center(400), fine = final_center(800);
  assert_near(log2(vec2_distance(coarse, middle) / vec2_distance(middle, fine)), 2, 0.2);
}

TEST(a_loaded_structure_carries_on_bit_for_bit)
{
  BodySpec specs[BODIES];
  Structure *original = mixture_in_motion(specs), *copy = structure_create(specs, BODIES, parameters);
  const size_t size = (size_t)structure_state_size(original);
  double *saved = ALLOCATE(size, double), *resaved = ALLOCATE(size, double);
  structure_save(original, saved);
  structure_load(copy, saved);
  assert_near(vec2_distance(beam_tip(copy, 0), beam_tip(original, 0)), 0, 0);
  for (int step = 6; step < 9; step++) {
    const Markers *markers = structure_markers(original);
    assert_memory_equal(structure_markers(copy)->position, markers->position, markers->count * sizeof(Vec2));
    vacuum_step(original, step * DT, DT);
    vacuum_step(copy, step * DT, DT);
  }
  structure_save(original, saved);
  structure_save(copy, resaved);
  assert_memory_equal(saved, resaved, size * sizeof *saved);
  free(saved);
  free(resaved);
  structure_destroy(original);
  structure_destroy(copy);
  specs_destroy(specs, BODIES);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_tangent_is_the_derivative_of_the_residual),
                                     cmocka_unit_test(the_velocity_map_is_the_derivative_of_the_markers_velocities),
                                     cmocka_unit_test(uneven_steps_are_second_order),
                                     cmocka_unit_test(a_loaded_structure_carries_on_bit_for_bit)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
