/* A body whose shape is prescribed, in a vacuum. */
#include <stdlib.h>

#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "support/check.h"

static const double CELL = 0.02, STRAIN = 0.3;

static Waveform *field(const char *text)
{
  Diagnostics found = {0};
  Waveform *waveform = waveform_constant(1);
  assert_true(waveform_shape(waveform, text, "x", "y", (ExpressionContext){.found = &found}));
  return waveform;
}

static BodySpec free_spec(Outline outline, const char *x, const char *y)
{
  BodySpec spec = rigid_spec(outline, -1);
  spec.kind = BODY_DEFORMING;
  spec.deform = (DeformSpec){.displacement = {field(x), field(y)}, .mass = 2, .duration = 1};
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) spec.motion[c] = sprung(0, 0, 0, 0);
  return spec;
}

static void destroy(Structure *structure, BodySpec *spec)
{
  structure_destroy(structure);
  for (int axis = 0; axis < 2; axis++) waveform_destroy(spec->deform.displacement[axis]);
  specs_destroy(spec, 1);
}

static void run(Structure *structure, int steps)
{
  for (int step = 0; step < steps; step++) vacuum_step(structure, (double)step / steps, 1.0 / steps);
}

/* A disc that is strained by a along axes at the angle φ has H = (dφ/dt)·(I − I₀), where I = I₀·cosh 2a. With no
 * angular momentum, its frame turns back at H/I, as a falling cat does. Here φ = 2t², and the disc is shaken too. */
static double error_of_turning(int steps)
{
  BodySpec spec =
      free_spec(outline_ellipse(1, 1), "(cosh(0.3) - 1)*x + sinh(0.3)*(x*cos(4*t^2) + y*sin(4*t^2)) + 0.2*sin(3*t)^2",
                "(cosh(0.3) - 1)*y + sinh(0.3)*(x*sin(4*t^2) - y*cos(4*t^2))");
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.cell = CELL});
  run(structure, steps);
  const Body *body = structure_body(structure, 0);
  const double error = fabs(body->coordinates[COORDINATE_ANGLE] + 2 * (1 - 1 / cosh(2 * STRAIN))) +
                       hypot(body->readings[0].value, body->readings[1].value);
  destroy(structure, &spec);
  return error;
}

TEST(a_disc_turns_by_straining_and_its_centre_stays_put)
{
  const double coarse = error_of_turning(25), fine = error_of_turning(50);
  assert_above(coarse / fine, 3.8);
  assert_near(fine, 0, 4e-5);
}

TEST(a_spinning_plate_slows_as_it_lengthens)
{
  Outline plate = outline_plate(1);
  outline_shift(&plate, (Vec2){-0.5, 0});
  BodySpec spec = free_spec(plate, "0.5*x*t^2", "0");
  spec.motion[COORDINATE_ANGLE].initial_rate = 3;
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.cell = CELL});
  run(structure, 10);
  assert_near(structure_body(structure, 0)->rates[COORDINATE_ANGLE], 3 / (1.5 * 1.5), 1e-9);
  destroy(structure, &spec);
}

TEST(a_shape_that_would_swell_keeps_its_area)
{
  BodySpec spec = free_spec(outline_rectangle(1, 0.4), "0.08*x*t^2", "0.1*cos(3*x)*t^2");
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.cell = CELL});
  run(structure, 4);
  assert_near(structure_shape(structure, 0).volume, 0.4, 1e-13);
  assert_near(structure_shape(structure, 0).size, sqrt(1.08), 1e-9);
  destroy(structure, &spec);
}

TEST(the_markers_velocities_are_the_rates_of_their_positions)
{
  const double time = 0.6, nudge = 1e-5;
  BodySpec spec = free_spec(outline_ellipse(1, 0.4), "0.1*(x + x^2)*t^2", "0.1*sin(3*x - t)");
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.cell = CELL});
  const Markers *markers = structure_markers(structure);
  for (int m = 0; m < markers->count; m += 7) {
    structure_preview(structure, time - nudge);
    const Vector before = marker_position(markers, m);
    structure_preview(structure, time + nudge);
    const Vector rate = vector_scale(0.5 / nudge, vector_sub(marker_position(markers, m), before));
    structure_preview(structure, time);
    assert_near(vector_distance(marker_velocity(markers, m), rate), 0, 1e-8);
  }
  destroy(structure, &spec);
}

static void residual_after(Structure *structure, int unknown, double change, double *residual)
{
  double changes[PLANAR_COORDINATES] = {0};
  changes[unknown] = change;
  structure_update(structure, changes);
  free(dense_tangent(structure, residual));
}

TEST(the_tangent_is_that_of_the_residual)
{
  const double nudge = 1e-5;
  BodySpec spec = free_spec(outline_ellipse(1, 0.4), "0.3 + 0.1*x^2*t", "0.2*sin(3*x - 5*t + 1)");
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) spec.motion[c].initial_rate = 0.4 + c;
  Structure *structure =
      structure_create(&spec, 1, (StructureParameters){.gravity = {0, -2, 0}, .fluid_density = 1, .cell = CELL});
  structure_begin_step(structure, 0, 0.1);
  double above[PLANAR_COORDINATES], below[PLANAR_COORDINATES], *tangent = dense_tangent(structure, above);
  for (int column = 0; column < PLANAR_COORDINATES; column++) {
    residual_after(structure, column, nudge, above);
    residual_after(structure, column, -2 * nudge, below);
    for (int row = 0; row < PLANAR_COORDINATES; row++)
      assert_near(tangent[row * PLANAR_COORDINATES + column], (above[row] - below[row]) / (2 * nudge), 1e-8);
    residual_after(structure, column, nudge, above);
  }
  free(tangent);
  destroy(structure, &spec);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_disc_turns_by_straining_and_its_centre_stays_put),
                                     cmocka_unit_test(a_spinning_plate_slows_as_it_lengthens),
                                     cmocka_unit_test(a_shape_that_would_swell_keeps_its_area),
                                     cmocka_unit_test(the_markers_velocities_are_the_rates_of_their_positions),
                                     cmocka_unit_test(the_tangent_is_that_of_the_residual)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
