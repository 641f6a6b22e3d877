#include "base/memory.h"
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "support/check.h"

/* A beam of unit length has 26 markers and 10 elements. */
static const StructureParameters vacuum = {.cell = 0.02, .speed = 1};

/* Where the tip of a damped beam comes to rest. It creeps there ever more slowly, so the steps grow. This destroys the
 * spec. */
static Vec2 rest_tip(BodySpec spec)
{
  Structure *structure = structure_create(&spec, 1, vacuum);
  for (int step = 0; step < 200; step++) vacuum_step(structure, 0, 1e-7 * pow(1.08, step));
  const Vec2 tip = beam_tip(structure, 0);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
  return tip;
}

/* That of a clamped, inextensible beam with EI = 1, under a load. */
static Vec2 settled_tip(Outline outline, Vec2 load)
{
  return rest_tip(
      beam_spec(outline, -1, (BeamSpec){.bending = 1, .damping = 1, .ends = {END_CLAMPED}, .tip_load = load}));
}

/* Mattiasson 1981, Int. J. Numer. Meth. Engng 17, 145: PL²/EI, deflection and shortening. */
TEST(a_cantilever_bends_as_the_elastica_does)
{
  const double table[][3] = {{1, 0.30172, 0.05643}, {2, 0.49346, 0.16064}, {5, 0.71379, 0.38763}, {10, 0.81061, 0.555}};
  for (int i = 0; i < 4; i++) {
    const Vec2 tip = settled_tip(outline_plate(1), (Vec2){0, table[i][0]});
    assert_near(tip.y / table[i][1], 1, 1e-3);
    assert_near((1 - tip.x) / table[i][2], 1, 1e-3);
  }
}

/* By Castigliano's theorem, a small radial load P moves a quarter ring's tip by πP/4 along it and by P/2 across. */
TEST(a_curved_beam_bends_as_a_quarter_ring_does)
{
  const double load = 1e-4;
  const Vec2 tip = settled_tip(arc_outline(M_PI / 2), (Vec2){0, load});
  assert_near((tip.y - 1) / load, M_PI / 4, 1e-3);
  assert_near(tip.x / load, 0.5, 1e-3);
}

TEST(a_corner_stays_rigid)
{
  const double load = 1e-4;
  const Outline bracket = {ALLOCATE(3, Vec2), ALLOCATE(3, bool), 3, false, false};
  bracket.points[1] = (Vec2){0, 0.7};
  bracket.points[2] = (Vec2){0.4, 0.7};
  bracket.is_corner[1] = true;
  const Vec2 tip = settled_tip(bracket, (Vec2){0, load});
  assert_near((tip.y - 0.7) / load, 0.4 * 0.4 * (0.4 / 3 + 0.7), 1e-4);
}

/* How many eigenvalues of K − ω²M are negative: by Sylvester's law, as many as its pivots are. */
static int modes_below(int n, const double *mass, const double *stiffness, double frequency)
{
  double *a = ALLOCATE(n * n, double);
  for (int i = 0; i < n * n; i++) a[i] = stiffness[i] - frequency * frequency * mass[i];
  int count = 0;
  for (int k = 0; k < n; k++) {
    count += a[k * n + k] < 0;
    for (int i = k + 1; i < n; i++)
      for (int j = k + 1; j < n; j++) a[i * n + j] -= a[i * n + k] * a[k * n + j] / a[k * n + k];
  }
  free(a);
  return count;
}

/* At rest J = M + (9Δt/16)²·K, so a very short step shows M and a very long one K. This destroys the specs. */
static void check_modes(BodySpec *specs, int count, int rigid_modes, int phases, const double frequencies[3])
{
  Structure *structure = structure_create(specs, count, vacuum);
  const int n = structure_unknown_count(structure);
  double *residual = ALLOCATE(n, double);
  structure_begin_step(structure, 0, 1e-12);
  double *mass = dense_tangent(structure, residual);
  structure_begin_step(structure, 0, 16.0 / 9);
  double *stiffness = dense_tangent(structure, residual);
  for (int i = 0; i < n * n; i++) stiffness[i] -= mass[i];
  for (int mode = 0; mode < 3; mode++) {
    const double exact = frequencies[mode];
    assert_int_equal(modes_below(n, mass, stiffness, 0.999 * exact), rigid_modes + phases * mode);
    assert_int_equal(modes_below(n, mass, stiffness, 1.001 * exact), rigid_modes + phases * (mode + 1));
  }
  free(stiffness);
  free(mass);
  free(residual);
  structure_destroy(structure);
  specs_destroy(specs, count);
}

static void check_frequencies(BeamEnd first, BeamEnd last, int rigid_modes, const double wavenumbers[3])
{
  BodySpec spec = beam_spec(outline_plate(1), -1, (BeamSpec){.bending = 1, .mass = 1, .ends = {first, last}});
  check_modes(&spec, 1, rigid_modes, 1,
              (double[]){pow(wavenumbers[0], 2), pow(wavenumbers[1], 2), pow(wavenumbers[2], 2)});
}

TEST(the_first_three_frequencies_are_right_for_every_kind_of_end)
{
  check_frequencies(END_CLAMPED, END_FREE, 0, (double[]){1.875104, 4.694091, 7.854757});
  check_frequencies(END_PINNED, END_PINNED, 0, (double[]){M_PI, 2 * M_PI, 3 * M_PI});
  check_frequencies(END_FREE, END_PINNED, 1, (double[]){3.926602, 7.068583, 10.210176});
  check_frequencies(END_FREE, END_FREE, 3, (double[]){4.730041, 7.853205, 10.995608});
}

/* A stiff beam on a free hinge swings as a rod does, if its inertia and weight reach the hinge. */
TEST(a_beam_loads_what_it_is_mounted_on)
{
  BodySpec specs[] = {rigid_spec(outline_plate(0.5), -1), rigid_spec(outline_plate(1), 0),
                      rigid_spec(outline_plate(0.5), -1),
                      beam_spec(outline_plate(1), 2, (BeamSpec){.bending = 1e3, .mass = 2, .ends = {END_CLAMPED}})};
  give_mass(&specs[1], 2);
  for (int b = 0; b < 4; b += 2) {
    give_mass(&specs[b], 1);
    specs[b].motion[COORDINATE_X] = sprung(3, 0, 0, 0);
    specs[b].motion[COORDINATE_ANGLE] = sprung(0, 0, 0, 0);
    specs[b + 1].placement = (Pose){{0.5, 0}, 0.4};
  }
  Structure *structure = structure_create(specs, 4, (StructureParameters){.gravity = {0, -1, 0}, .cell = 0.05});
  for (int step = 0; step < 200; step++) vacuum_step(structure, step * 0.01, 0.01);
  assert_below(body_pose(structure_body(structure, 0)).angle, -1);
  assert_below(vec2_distance(beam_tip(structure, 3), pose_apply(body_pose(structure_body(structure, 1)), (Vec2){1, 0})),
               1e-3);
  structure_destroy(structure);
  specs_destroy(specs, 4);
}

/* A step far longer than any period finds the static shape, and Newmark's would ring about it for ever. */
TEST(modes_too_fast_for_the_step_die_away)
{
  BodySpec spec = beam_spec(outline_plate(1), -1,
                            (BeamSpec){.bending = 1, .mass = 1, .ends = {END_CLAMPED}, .tip_load = {0, 3e-3}});
  Structure *structure = structure_create(&spec, 1, vacuum);
  for (int step = 0; step < 30; step++) vacuum_step(structure, step * 100, 100);
  const Markers *markers = structure_markers(structure);
  assert_near(beam_tip(structure, 0).y, 1e-3, 1e-8);
  assert_below(100 * vec2_length(vec2_of(marker_velocity(markers, markers->count - 1))), 1e-10);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
}

TEST(a_whipping_rope_keeps_its_length_in_few_iterations)
{
  BodySpec spec = beam_spec(outline_plate(1), -1, (BeamSpec){.bending = 2e-3, .mass = 1, .ends = {END_PINNED}});
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.gravity = {0, -1, 0}, .cell = 0.02});
  for (int step = 0; step < 600; step++) {
    assert_below(vacuum_step(structure, step * 0.005, 0.005), 3);
    assert_near(structure_shape(structure, 0).surface_area, 1, 1e-3);
  }
  assert_below(beam_tip(structure, 0).x, -0.5);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
}

static BeamProfile profile(const char *text)
{
  return (BeamProfile){expression_compile_in(text, "s", NULL, (ExpressionContext){0}), 1};
}

static Waveform *muscle(const char *text)
{
  return waveform_along_curve(text, (ExpressionContext){0});
}

static Outline bar_outline(void)
{
  Outline bar = outline_rectangle(1, 0.1);
  outline_shift(&bar, (Vec2){0.5, 0});
  return bar;
}

/* The tip moves by P·∫(1 − s)²/EI ds. */
TEST(a_tapered_cantilever_bends_as_its_stiffness_says)
{
  for (int is_thick = 0; is_thick < 2; is_thick++) {
    const BeamSpec beam = {.bending = 1,
                           .damping = 1,
                           .ends = {END_CLAMPED},
                           .tip_load = {0, 1e-4},
                           .bending_profile = profile("(2 - s)^3")};
    const Vec2 tip = rest_tip(beam_spec(is_thick ? bar_outline() : outline_plate(1), -1, beam));
    assert_near(tip.y / 1e-4 / (log(2) - 0.625), 1, 1e-4);
  }
}

/* Kirchhoff's wedge: the frequencies are z²/4, for the roots of J₁(z)·I₂(z) = I₁(z)·J₂(z). */
TEST(a_wedge_has_the_frequencies_of_bessel_functions)
{
  for (int is_thick = 0; is_thick < 2; is_thick++) {
    const BeamSpec beam = {.bending = 1,
                           .mass = 1,
                           .ends = {END_CLAMPED},
                           .elements = 16,
                           .bending_profile = profile("(1 - s)^3"),
                           .mass_profile = profile("1 - s")};
    BodySpec spec = beam_spec(is_thick ? bar_outline() : outline_plate(1), -1, beam);
    check_modes(&spec, 1, 0, 1, (double[]){5.3151, 15.2072, 30.0198});
  }
}

TEST(an_active_curvature_rolls_a_beam_into_an_arc_whatever_its_stiffness)
{
  for (int is_thick = 0; is_thick < 2; is_thick++) {
    const BeamSpec beam = {.bending = 1,
                           .damping = 1,
                           .ends = {END_CLAMPED},
                           .bending_profile = profile("2 - s"),
                           .curvature = {muscle("2")}};
    const Vec2 tip = rest_tip(beam_spec(is_thick ? bar_outline() : outline_plate(1), -1, beam));
    assert_below(vec2_distance(tip, (Vec2){sin(2) / 2, (1 - cos(2)) / 2}), 1e-5);
  }
}

TEST(an_active_curvature_adds_to_that_at_rest)
{
  const BeamSpec beam = {.bending = 1, .damping = 1, .ends = {END_CLAMPED}, .curvature = {muscle("-1")}};
  assert_below(vec2_distance(rest_tip(beam_spec(arc_outline(1), -1, beam)), (Vec2){1, 1}), 1e-4);
}

/* The centroid of a uniform beam's outline is its centre of mass. */
TEST(a_free_active_beam_keeps_its_centre_of_mass)
{
  const BeamSpec beam = {.bending = 5, .mass = 1, .curvature = {muscle("8*s*sin(2*pi*(s - t))*(1 - exp(-9*t^2))")}};
  BodySpec spec = beam_spec(outline_plate(1), -1, beam);
  Structure *structure = structure_create(&spec, 1, vacuum);
  double swing = 0;
  for (int step = 0; step < 400; step++) {
    vacuum_step(structure, step * 0.005, 0.005);
    swing = fmax(swing, fabs(beam_tip(structure, 0).y));
    assert_below(vec2_distance(vec2_of(structure_shape(structure, 0).centroid), (Vec2){0.5, 0}), 1e-4);
  }
  assert_above(swing, 0.05);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
}

/* After some steps, J against differences of R, relative to the diagonal. This destroys the specs. */
static void check_tangent(BodySpec *specs, int count)
{
  const double dt = 0.02, nudge = 1e-5;
  Structure *structure = structure_create(specs, count, (StructureParameters){.gravity = {0.3, -1, 0}, .cell = 0.1});
  for (int step = 0; step < 20; step++) vacuum_step(structure, step * dt, dt);
  structure_begin_step(structure, 20 * dt, dt);
  solve_step(structure);
  const int n = structure_unknown_count(structure);
  double *above = ALLOCATE(n, double), *below = ALLOCATE(n, double), *change = ALLOCATE(n, double);
  double *exact = dense_tangent(structure, above);
  for (int column = 0; column < n; column++) {
    for (int side = 0; side < 3; side++) {
      change[column] = side == 1 ? -2 * nudge : nudge;
      structure_update(structure, change);
      if (side < 2) free(dense_tangent(structure, side == 0 ? above : below));
    }
    change[column] = 0;
    for (int row = 0; row < n; row++)
      assert_near(exact[row * n + column], (above[row] - below[row]) / (2 * nudge),
                  1e-7 * sqrt(exact[row * n + row] * exact[column * n + column]));
  }
  free(exact);
  free(above);
  free(below);
  free(change);
  structure_destroy(structure);
  specs_destroy(specs, count);
}

static BeamSpec tapered_muscle(BeamEnd first, BeamEnd last)
{
  return (BeamSpec){.bending = 0.5,
                    .stretching = 100,
                    .mass = 1,
                    .damping = 0.1,
                    .ends = {first, last},
                    .bending_profile = profile("exp(-s)"),
                    .mass_profile = profile("1 + s"),
                    .curvature = {muscle("5*t*cos(3*s)")}};
}

TEST(a_tapered_active_beam_has_the_tangent_of_its_residual)
{
  BodySpec spec = beam_spec(outline_plate(1), -1, tapered_muscle(END_CLAMPED, END_FREE));
  check_tangent(&spec, 1);
}

static BodySpec ring_spec(Outline outline, BeamSpec beam)
{
  outline.hollow = true;
  return beam_spec(outline, -1, beam);
}

/* Hoppe 1871: ω = n(n² − 1)/√(n² + 1) for n waves round a ring of unit radius, each in two phases. */
TEST(a_free_ring_has_the_frequencies_of_theory)
{
  BodySpec spec = ring_spec(outline_ellipse(2, 2), (BeamSpec){.bending = 1, .mass = 1, .elements = 96});
  check_modes(&spec, 1, 3, 2, (double[]){6 / sqrt(5), 24 / sqrt(10), 60 / sqrt(17)});
}

/* A ring of unit radius that hangs from one point grows taller by (π²/4 − 2)·w/EI, under a weight w per length. */
TEST(a_hanging_ring_sags_as_theory_says)
{
  BodySpec spec = ring_spec(outline_ellipse(2, 2),
                            (BeamSpec){.bending = 1, .mass = 1, .damping = 1, .ends = {END_CLAMPED}, .elements = 48});
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.gravity = {-1e-4, 0, 0}, .cell = 0.05});
  for (int step = 0; step < 30; step++) vacuum_step(structure, 0, 100);
  const ShapeMeasures shape = structure_shape(structure, 0);
  assert_true(shape.closed && !shape.has_interior);
  assert_near((-1 - shape.bounds.low.x) / 1e-4 / (M_PI * M_PI / 4 - 2), 1, 3e-3);
  structure_destroy(structure);
  specs_destroy(&spec, 1);
}

TEST(a_ring_with_corners_has_the_tangent_of_its_residual)
{
  BodySpec spec = ring_spec(outline_rectangle(1, 0.5), tapered_muscle(END_PINNED, END_FREE));
  check_tangent(&spec, 1);
}

/* A beam of unit length, and a free disc that is centred on its tip. */
static void carry_disc(BodySpec specs[2], BeamSpec beam, double mass, double inertia)
{
  beam.tip_body = &specs[1];
  specs[0] = beam_spec(outline_plate(1), -1, beam);
  specs[1] = rigid_spec(outline_ellipse(0.1, 0.1), -1);
  specs[1].placement = (Pose){{1, 0}, 0.7};
  specs[1].mass = mass;
  specs[1].inertia = inertia;
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) specs[1].motion[c] = sprung(0, 0, 0, 0);
}

/* The frequency equation of a unit cantilever with a mass and a rotary inertia at its tip, in k = √ω. */
static double tip_mass_determinant(double k, double mass, double inertia)
{
  const double c = cos(k), s = sin(k), ch = cosh(k), sh = sinh(k);
  return 1 + c * ch + mass * k * (c * sh - s * ch) - inertia * pow(k, 3) * (c * sh + s * ch) +
         mass * inertia * pow(k, 4) * (1 - c * ch);
}

/* A pin leaves the disc's spin as a mode of its own, with no frequency. */
TEST(a_cantilever_with_a_body_at_its_tip_has_the_frequencies_of_theory)
{
  for (BeamEnd end = END_PINNED; end <= END_CLAMPED; end++) {
    const double mass = 0.8, inertia = 0.05, felt = end == END_CLAMPED ? inertia : 0, dk = 1e-4;
    double frequencies[3];
    for (int n = 0, found = 0; found < 3; n++)
      if (tip_mass_determinant(n * dk, mass, felt) * tip_mass_determinant((n + 1) * dk, mass, felt) < 0)
        frequencies[found++] = pow((n + 0.5) * dk, 2);
    BodySpec specs[2];
    carry_disc(specs, (BeamSpec){.bending = 1, .mass = 1, .ends = {END_CLAMPED, end}}, mass, inertia);
    check_modes(specs, 2, end == END_PINNED, 1, frequencies);
  }
}

static double steady_push(double time)
{
  return time;
}

TEST(a_carried_body_that_is_jerked_along_does_not_ring)
{
  BodySpec specs[2];
  carry_disc(specs, (BeamSpec){.bending = 100, .mass = 1, .ends = {END_CLAMPED, END_CLAMPED}}, 1, 0.1);
  specs[0].motion[COORDINATE_X] = driven(steady_push);
  Structure *structure = structure_create(specs, 2, vacuum);
  for (int step = 0; step < 25; step++) vacuum_step(structure, step * 0.01, 0.01);
  assert_near(structure_body(structure, 1)->rates[COORDINATE_X], 1, 1e-6);
  assert_near(structure_body(structure, 1)->coordinates[COORDINATE_X], 0.25, 1e-6);
  structure_destroy(structure);
  specs_destroy(specs, 2);
}

static double still(double time)
{
  return 0 * time;
}

static double small_lift(double time)
{
  return 1e-5 * fmin(time, 1);
}

/* Clamps that are δ out of line give forces of ±12·EI·δ/L³ and moments of −6·EI·δ/L². A weight w adds wL/2 and ±wL²/12.
 */
TEST(a_beam_between_two_bodies_loads_each_as_theory_says)
{
  BodySpec specs[2];
  carry_disc(specs, (BeamSpec){.bending = 1, .stretching = 100, .mass = 1, .ends = {END_CLAMPED, END_CLAMPED}}, 0, 0);
  for (int b = 0; b < 2; b++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++)
      specs[b].motion[c] = driven(b == 1 && c == COORDINATE_Y ? small_lift : still);
  Structure *structure = structure_create(specs, 2, (StructureParameters){.gravity = {0, -6e-5, 0}, .cell = 0.02});
  for (int step = 0; step < 40; step++) vacuum_step(structure, step * 100, 100);
  const double *root = structure_body(structure, 0)->drives, *tip = structure_body(structure, 1)->drives;
  assert_near(root[COORDINATE_Y] / 1e-5, -12 + 3, 1e-5);
  assert_near(tip[COORDINATE_Y] / 1e-5, 12 + 3, 1e-5);
  assert_near(root[COORDINATE_ANGLE] / 1e-5, -6 + 0.5, 1e-5);
  assert_near(tip[COORDINATE_ANGLE] / 1e-5, -6 - 0.5, 1e-5);
  structure_destroy(structure);
  specs_destroy(specs, 2);
}

TEST(a_beam_between_two_sprung_bodies_has_the_tangent_of_its_residual)
{
  BodySpec specs[2];
  carry_disc(specs, tapered_muscle(END_CLAMPED, END_CLAMPED), 1, 0.1);
  specs[1].placement.origin = (Vec2){1.2, 0.1};
  specs[0].mass = specs[0].inertia = 1;
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) specs[0].motion[c] = sprung(3, 0.1, 0, 0.2);
  check_tangent(specs, 2);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_cantilever_bends_as_the_elastica_does),
      cmocka_unit_test(a_curved_beam_bends_as_a_quarter_ring_does),
      cmocka_unit_test(a_corner_stays_rigid),
      cmocka_unit_test(the_first_three_frequencies_are_right_for_every_kind_of_end),
      cmocka_unit_test(a_beam_loads_what_it_is_mounted_on),
      cmocka_unit_test(modes_too_fast_for_the_step_die_away),
      cmocka_unit_test(a_whipping_rope_keeps_its_length_in_few_iterations),
      cmocka_unit_test(a_tapered_cantilever_bends_as_its_stiffness_says),
      cmocka_unit_test(a_wedge_has_the_frequencies_of_bessel_functions),
      cmocka_unit_test(an_active_curvature_rolls_a_beam_into_an_arc_whatever_its_stiffness),
      cmocka_unit_test(an_active_curvature_adds_to_that_at_rest),
      cmocka_unit_test(a_free_active_beam_keeps_its_centre_of_mass),
      cmocka_unit_test(a_tapered_active_beam_has_the_tangent_of_its_residual),
      cmocka_unit_test(a_free_ring_has_the_frequencies_of_theory),
      cmocka_unit_test(a_hanging_ring_sags_as_theory_says),
      cmocka_unit_test(a_ring_with_corners_has_the_tangent_of_its_residual),
      cmocka_unit_test(a_cantilever_with_a_body_at_its_tip_has_the_frequencies_of_theory),
      cmocka_unit_test(a_carried_body_that_is_jerked_along_does_not_ring),
      cmocka_unit_test(a_beam_between_two_bodies_loads_each_as_theory_says),
      cmocka_unit_test(a_beam_between_two_sprung_bodies_has_the_tangent_of_its_residual)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
