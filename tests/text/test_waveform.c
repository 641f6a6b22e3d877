#include "support/reading.h"
#include "text/waveform.h"

static Diagnostics found;
static const ExpressionContext context = {NULL, "key", {"case", 3}, &found};

static Waveform *from_text(const char *text, const char *column, bool periodic)
{
  Table *table = table_parse("f", text, &found);
  assert_non_null(table);
  Waveform *waveform = waveform_from_table(table, column, periodic, 1, context);
  table_destroy(table);
  return waveform;
}

TEST(rates_of_expressions_hold_from_slow_to_fast_and_from_first_to_late)
{
  const double frequencies[] = {0.01, 1, 300}, times[] = {0, 1e-5, 0.37, 411.3};
  for (int i = 0; i < 3; i++) {
    char *text = string_format("t < 0 ? 1/0 : sin(%g*t + 1)", frequencies[i]);
    Waveform *waveform = waveform_from_expression(text, 2, context);
    for (int k = 0; k < 4; k++) {
      const double omega = frequencies[i], time = times[k] / fmax(omega, 1);
      assert_near(waveform_rate(waveform, time) / (2 * omega), cos(omega * time + 1), 1e-8);
    }
    waveform_destroy(waveform);
    free(text);
  }
}

TEST(an_expression_without_time_is_a_constant)
{
  Waveform *waveform = waveform_from_expression("sqrt(4)", 3, context);
  assert_true(waveform_is_constant(waveform));
  assert_near(waveform_value(waveform, 5), 6, 0);
  assert_near(waveform_rate(waveform, 5), 0, 0);
  waveform_destroy(waveform);
  assert_near(waveform_value(NULL, 1), 0, 0);
}

TEST(a_table_at_random_times_reproduces_a_polynomial)
{
  uint64_t seed = 3;
  for (int rows = 2; rows < 30; rows++) {
    const double square = rows > 2, cube = rows > 3 ? -0.3 : 0;
    char *text = NULL;
    double t = 0;
    for (int i = 0; i < rows; i++) {
      t += i ? random_between(&seed, 0.01, 0.5) : 0;
      append(&text, "%.17g %.17g\n", t, 1 + t * (2 + t * (square + t * cube)));
    }
    Waveform *waveform = from_text(text, NULL, false);
    assert_near(waveform_value(waveform, t + 1), waveform_value(waveform, t) + waveform_rate(waveform, t), 1e-10);
    t *= random_between(&seed, 0, 1);
    assert_near(waveform_value(waveform, t), 1 + t * (2 + t * (square + t * cube)), 1e-10);
    assert_near(waveform_rate(waveform, t), 2 + t * (2 * square + 3 * t * cube), 1e-9);
    waveform_destroy(waveform);
    free(text);
  }
}

static double periodic_error(int intervals)
{
  char *text = NULL;
  for (int i = 0; i <= intervals; i++)
    append(&text, "%.17g,%.17g\n", 1 + 2 * M_PI * i / intervals, sin(1 + 2 * M_PI * i / intervals));
  Waveform *waveform = from_text(text, NULL, true);
  assert_true(waveform_check_covers(waveform, 100, context));
  double error = 0;
  for (int i = 0; i < 2000; i++) error = fmax(error, fabs(waveform_value(waveform, 0.01 * i) - sin(0.01 * i)));
  waveform_destroy(waveform);
  free(text);
  return error;
}

TEST(a_periodic_table_converges_at_fourth_order_in_every_period)
{
  assert_near(log2(periodic_error(16) / periodic_error(32)), 4, 0.1);
}

TEST(the_column_is_found_however_it_is_headed)
{
  const char *cases[][2] = {{"Stroke 2\nTime;Y;ANGLE\ns;m;deg\n0;9;1,5\n\n1;9;2,5\nmean;9;2\n", "angle"},
                            {"# t y angle\n0 9 1.5\n1 9 2.5\n", "angle"},
                            {"3 cycles at 2 Hz\n0 9 1.5\n1 9 2.5\n", "3"},
                            {"t,y,angle,note\n0,,1.5,start\n1,,2.5\n", "angle"},
                            {"time (s) y (m) angle (deg)\n0 9 1.5\n1 9 2.5\n", "angle"},
                            {"2\n0 1.5\n1 2.5\n", NULL}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Waveform *waveform = from_text(cases[i][0], cases[i][1], false);
    expect_silence(&found);
    assert_near(waveform_value(waveform, 0.25), 1.75, 1e-15);
    waveform_destroy(waveform);
  }
}

TEST(faulty_tables_are_refused_by_line)
{
  const char *cases[][3] = {
      {"t,a\n0,1\n2,1\n1,1\n", "a", "f:4: time goes from 2 to 1"},
      {"t,a\n0,1\n0,2\n", "a", "f:3: time goes from 0 to 0"},
      {"t,a\n0,1\n1,#N/A\n2,1\n", "a", "f:3: '#N/A' in column 2"},
      {"t,a\n0,1\n1,2\n2,\n", "a", "f:4: column 2 is empty"},
      {"t a b\n0 1 2\n1 2\n2 1 2\n", "a", "f:3: this row has 2 cells"},
      {"t,a\n0,1,5\n1,2,5\n", "a", "f:1: there are 2 names"},
      {"t,a,a\n0,1,5\n1,2,5\n", "a", "f:1: two columns are called 'a'"},
      {"t,a,b\n0,1,5\n1,2,5\n", "c", "case:3: key: f has no column 'c' after its time; set `column` to 'a', 'b'"},
      {"t,a,b\n0,1,5\n1,2,5\n", NULL, "has 3 columns"},
      {"t,a\nNaN,1\n1,2\n2,3\n", "a", "f:2: 'NaN' in column 1"},
      {",Time,a\n0,0,1\n1,0.1,2\n", "a", "f:1: the first column is read as time, but 'time' is column 2"},
      {"t,a\n0,1\n", "a", "fewer than two rows"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    assert_null(from_text(cases[i][0], cases[i][1], false));
    expect_message(&found, true, cases[i][2]);
  }
  assert_null(from_text("0 0\n1 1\n2 0.5\n", NULL, true));
  expect_message(&found, true, "f:3: a periodic table must end as it starts");
}

TEST(a_table_must_cover_the_run)
{
  Waveform *early = from_text("0 0\n3.14159 1\n", NULL, false), *late = from_text("0.1 0\n9 1\n", NULL, false);
  assert_true(waveform_check_covers(early, M_PI, context));
  assert_false(waveform_check_covers(early, 3.2, context));
  expect_message(&found, true, "covers times 0 to 3.14159, but the run goes from 0 to 3.2");
  assert_false(waveform_check_covers(late, 3.2, context));
  expect_message(&found, true, "covers times 0.1 to 9");
  waveform_destroy(early);
  waveform_destroy(late);
}

TEST(numbers_in_notes_are_no_data)
{
  const char *const notes[] = {"\n2 to 5 Hz\n", "\nAt Reynolds numbers from\n20,000 to 90,000\n", "\n1,500 samples\n"};
  for (size_t i = 0; i < LENGTH_OF(notes); i++) {
    char *text = string_format("t y\n0 0\n0.5 1\n1 2\n%s", notes[i]);
    Waveform *waveform = from_text(text, NULL, false);
    expect_silence(&found);
    assert_int_equal(waveform_knots(waveform).count, 3);
    waveform_destroy(waveform);
    free(text);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rates_of_expressions_hold_from_slow_to_fast_and_from_first_to_late),
      cmocka_unit_test(an_expression_without_time_is_a_constant),
      cmocka_unit_test(a_table_at_random_times_reproduces_a_polynomial),
      cmocka_unit_test(a_periodic_table_converges_at_fourth_order_in_every_period),
      cmocka_unit_test(the_column_is_found_however_it_is_headed),
      cmocka_unit_test(faulty_tables_are_refused_by_line),
      cmocka_unit_test(a_table_must_cover_the_run),
      cmocka_unit_test(numbers_in_notes_are_no_data),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
