/* Motion tables in other units than the case's. */
#include "base/memory.h"
#include "cases.h"
#include "support/check.h"

#define TABLE(coordinate) PLATE "    motion: {" coordinate ": {table: units.csv}}\n"

static void write_table(const char *top, char separator)
{
  char *text = string_format("%s\n0%c0\n1000%c1\n2000%c2\n", top, separator, separator, separator);
  write_file("units.csv", text);
  free(text);
}

TEST(a_heading_in_other_units_is_noticed)
{
  static const struct {
    const char *text, *top;
    char separator;
    const char *advice;
  } rows[] = {{TABLE("angle"), "time (s),pitch (rad)", ',', "`units: radians`"},
              {TABLE("angle"), "t [s] pitch [rad]", ' ', "`units: radians`"},
              {TABLE("angle"), "t;Pitch_RAD", ';', "`units: radians`"},
              {TABLE("angle"), "t,pitchRadians", ',', "`units: radians`"},
              {TABLE("angle"), "t/s\tθ/rad", '\t', "`units: radians`"},
              {TABLE("angle"), "time,pitch\ns,rad", ',', "`units: radians`"},
              {TABLE("angle"), "time pitch\n(s) (rad)", ' ', "`units: radians`"},
              {TABLE("angle"), "# t, pitch in radians", ',', "`units: radians`"},
              {TABLE("angle"), "Angles are in radians\n\nt,pitch", ',', "`units: radians`"},
              {TABLE("angle"), "t,shaft (rev)", ',', "`scale: 360`"},
              {TABLE("angle"), "t,omega (rad/s)", ',', "integrate it"},
              {TABLE("angle"), "t,rate_deg_per_s", ',', "integrate it"},
              {TABLE("angle"), "t,RPM", ',', "integrate it"},
              {TABLE("angle"), "t,heave (m)", ',', "another `column`"},
              {TABLE("y"), "t,v (m/s)", ',', "integrate it"},
              {TABLE("y"), "t,pitch (°)", ',', "another `column`"},
              {TABLE("y"), "t,heave (mm)", ',', "`scale: 0.001`"},
              {TABLE("y"), "t,heave [in]", ',', "`scale: 0.0254`"},
              {TABLE("y"), "t,y_µm", ',', "`scale: 1e-6`"},
              {TABLE("y"), "time (ms),y", ',', "`time_scale: 0.001`"},
              {TABLE("y"), "t_min,y", ',', "`time_scale: 60`"}};
  for (size_t i = 0; i < LENGTH_OF(rows); i++) {
    write_table(rows[i].top, rows[i].separator);
    char *warnings = warnings_of(rows[i].text, NULL);
    assert_holds(warnings, "units.csv:");
    assert_holds(warnings, rows[i].advice);
    free(warnings);
  }
}

TEST(a_heading_in_the_usual_units_is_not)
{
  static const char *const rows[][2] = {{TABLE("angle"), "time (s),pitch (deg)"},
                                        {TABLE("angle"), "t,pitch in degrees"},
                                        {TABLE("angle"), "t,gradual_radial_tilt"},
                                        {TABLE("angle"), "Driven at 3 rad/s on a 20 mm arm\nt,alpha_m"},
                                        {TABLE("y"), "t/s,y/m"},
                                        {TABLE("y"), "t,y_min"},
                                        {TABLE("y"), "t,y_in"}};
  for (size_t i = 0; i < LENGTH_OF(rows); i++) {
    write_table(rows[i][1], ',');
    char *warnings = warnings_of(rows[i][0], NULL);
    assert_string_equal(warnings, "");
    free(warnings);
  }
}

TEST(the_keys_convert_values_and_rates)
{
  write_table("time (ms),value", ',');
  Case *spec = accept_case(PLATE "    motion:\n"
                                 "      y: {table: units.csv, scale: -0.01, time_scale: 0.001}\n"
                                 "      angle: {table: units.csv, units: radians, time_scale: 0.001}\n",
                           NULL);
  const Motion *motion = spec->bodies[0].motion;
  assert_near(waveform_value(motion[COORDINATE_Y].path, 1.5), -0.015, 1e-14);
  assert_near(waveform_value(motion[COORDINATE_ANGLE].path, 1.5), 1.5, 1e-14);
  assert_near(waveform_rate(motion[COORDINATE_ANGLE].path, 1.5), 1, 1e-14);
  case_destroy(spec);
  assert_refused(TABLE("y"), STRINGS("bodies.a.motion.y.time_scale=0.0005"), "covers times 0 to 1,");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_heading_in_other_units_is_noticed),
                                     cmocka_unit_test(a_heading_in_the_usual_units_is_not),
                                     cmocka_unit_test(the_keys_convert_values_and_rates)};
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
