#include "geometry/planar/outline.h"
#include "geometry/planar/quadrature.h"
#include "geometry/planar/shapes.h"
#include "support/reading.h"

static Outline naca(const char *code)
{
  Diagnostics found = {0};
  Outline outline;
  assert_true(outline_naca(code, 1, (Location){0}, &found, &outline));
  return outline;
}

static double surface_height(const Outline *outline, bool upper, double at)
{
  return outline_surface_pose(outline, upper, at).origin.y;
}

TEST(measures_match_the_exact_ones)
{
  Outline ellipse = outline_ellipse(4, 2), rectangle = outline_rectangle(3, 2), plate = outline_plate(2);
  outline_shift(&rectangle, (Vec2){1e6, -5});
  const OutlineMeasures e = outline_measure(&ellipse), r = outline_measure(&rectangle), p = outline_measure(&plate);
  assert_near(e.area / (2 * M_PI), 1, 1e-5);
  assert_near(e.length / 9.688448220547675, 1, 1e-5);
  assert_near(e.polar_moment / (2 * M_PI * 5 / 4), 1, 2e-5);
  assert_near(r.area, 6, 1e-12);
  assert_near(r.centroid.x, 1e6, 1e-9);
  assert_near(r.polar_moment, 6 * 13.0 / 12, 1e-12);
  assert_near(r.bounds.low.y, -6, 0);
  assert_near(p.area, 0, 0);
  assert_near(p.centroid.x, 1, 1e-15);
  assert_near(p.polar_moment, 8.0 / 12, 1e-15);
  assert_true(outline_contains(&ellipse, (Vec2){1.99, 0}));
  assert_false(outline_contains(&ellipse, (Vec2){1.5, 0.7}));
  outline_destroy(&ellipse);
  outline_destroy(&rectangle);
  outline_destroy(&plate);
}

TEST(naca_0012_has_the_area_and_slope_of_its_formula)
{
  Outline outline = naca("0012");
  const double area = 1.2 * (0.2969 * 2 / 3 - 0.1260 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1036 / 5);
  const double slope = 0.6 * (0.2969 / 2 / sqrt(0.5) - 0.1260 - 0.3516 + 0.2843 * 0.75 - 0.1036 / 2);
  assert_near(outline_measure(&outline).area / area, 1, 1e-5);
  assert_near(surface_height(&outline, true, 0.3), 0.06, 2e-5);
  assert_near(surface_height(&outline, false, 1), 0, 1e-15);
  assert_near(outline_surface_pose(&outline, true, 0.5).angle, atan(slope), 1e-5);
  assert_near(outline_surface_pose(&outline, false, 0.5).angle, -atan(slope), 1e-5);
  outline_destroy(&outline);
}

/* A code's second digit is where its camber peaks: in tenths of the chord, or in twentieths if it has five. */
TEST(camber_peaks_where_the_code_says)
{
  const char *codes[] = {"2401",  "6301",  "21001", "22001", "23001", "24001",
                         "25001", "22101", "23101", "24101", "25101"};
  for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
    Outline outline = naca(codes[i]);
    Vec2 peak = {0, 0};
    for (int k = 1; k < 600; k++) {
      const double x = k / 1000.0,
                   camber = (surface_height(&outline, true, x) + surface_height(&outline, false, x)) / 2;
      if (camber > peak.y) peak = (Vec2){x, camber};
    }
    assert_near(peak.x, (codes[i][1] - '0') / (codes[i][4] ? 20.0 : 10.0), 0.002);
    if (!codes[i][4]) assert_near(peak.y, (codes[i][0] - '0') / 100.0, 1e-5);
    outline_destroy(&outline);
  }
}

/* Thin-airfoil theory: the design lift is 2∫ slope · cos θ dθ, and a first digit of 2 promises 0.3. The published
 * constants were rounded, and meet that to 3%. */
TEST(five_digit_sections_have_their_design_lift)
{
  const char *codes[] = {"21001", "22001", "23001", "24001", "25001", "22101", "23101", "24101", "25101"};
  for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
    Outline outline = naca(codes[i]);
    Vec2 previous = outline.points[0];
    double lift = 0;
    for (int k = 1; k <= outline.count / 2; k++) {
      const Vec2 mean = vec2_scale(0.5, vec2_add(outline.points[k], outline.points[outline.count - k]));
      lift += 4 * (mean.y - previous.y) / (mean.x - previous.x) *
              (sqrt(previous.x * (1 - previous.x)) - sqrt(mean.x * (1 - mean.x)));
      previous = mean;
    }
    assert_near(lift, 0.3, 0.009);
    outline_destroy(&outline);
  }
}

TEST(bad_codes_are_refused)
{
  const char *cases[][2] = {{"12", "4 or 5 digits"}, {"64-415", "4 or 5 digits"}, {"0000", "no thickness"},
                            {"2012", "no place"},    {"26012", "third digits"},   {"21112", "third digits"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Diagnostics found = {0};
    Outline outline;
    assert_false(outline_naca(cases[i][0], 1, (Location){"f", 1}, &found, &outline));
    expect_message(&found, true, cases[i][1]);
  }
}

/* A piece of side h lacks at most its own polar moment, h²/6 for each unit of area. */
TEST(the_quadrature_has_the_true_area_and_centroid)
{
  Outline shapes[] = {naca("9408"), outline_ellipse(1, 0.3), outline_rectangle(1, 0.5)};
  for (int i = 0; i < 3; i++) {
    const double spacing = 0.05;
    const OutlineMeasures exact = outline_measure(&shapes[i]);
    AreaQuadrature rule = outline_area_quadrature(&shapes[i], spacing);
    double area = 0, polar = 0;
    Vec2 moment = {0, 0};
    for (int k = 0; k < rule.count; k++) {
      const Vec2 arm = vec2_sub(rule.position[k], exact.centroid);
      assert_between(rule.weight[k], 0, spacing * spacing * (1 + 1e-12));
      area += rule.weight[k];
      moment = vec2_add_scaled(moment, rule.weight[k], arm);
      polar += rule.weight[k] * vec2_dot(arm, arm);
    }
    assert_near(area, exact.area, 1e-14);
    assert_below(vec2_length(moment), 1e-14);
    assert_between(exact.polar_moment - polar, 0, area * spacing * spacing / 6 + 1e-14);
    free(rule.position);
    free(rule.weight);
    outline_destroy(&shapes[i]);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(measures_match_the_exact_ones),
      cmocka_unit_test(naca_0012_has_the_area_and_slope_of_its_formula),
      cmocka_unit_test(camber_peaks_where_the_code_says),
      cmocka_unit_test(five_digit_sections_have_their_design_lift),
      cmocka_unit_test(bad_codes_are_refused),
      cmocka_unit_test(the_quadrature_has_the_true_area_and_centroid),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
