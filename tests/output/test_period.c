#include "output/period.h"
#include "support/check.h"

enum { COUNT = 600 };

static const double PERIOD = 2.7;

/* A record of that many periods, whose steps vary by ±`unevenness` within each. */
static double period_of(double (*signal)(double), double periods, double unevenness, double phase)
{
  static double times[COUNT], values[COUNT];
  for (int k = 0; k < COUNT; k++) {
    const double even = 2 * M_PI * periods * k / (COUNT - 1);
    times[k] = PERIOD * (even + unevenness * sin(1.3 * even) / 1.3) / (2 * M_PI);
    values[k] = signal(phase + 2 * M_PI * times[k] / PERIOD);
  }
  return signals_period((Signals){times, (const double *[]){values}, 1, COUNT}, 1e-9, 0.1);
}

static double tone(double phase)
{
  return 5 + sin(phase);
}

static double strong_harmonic(double phase)
{
  return sin(2 * phase) + 0.1 * sin(phase);
}

static double triangle(double phase)
{
  return asin(sin(phase));
}

static double travelling(double phase)
{
  return 3 * phase + sin(phase);
}

static double growing(double phase)
{
  return exp(0.03 * phase) * sin(phase);
}

static double constant(double phase)
{
  return 1 + 1e-12 * sin(phase);
}

static double settling(double phase)
{
  return exp(-phase / 4);
}

static double manoeuvre(double phase)
{
  return tanh(4 * (phase - 2 * M_PI));
}

static double gust(double phase)
{
  return exp(-pow(phase - 2 * M_PI, 2));
}

static double chirp(double phase)
{
  return sin(phase * phase / 20);
}

static double noise(double phase)
{
  return fmod(1e5 * fabs(sin(1e3 * phase)), 1);
}

TEST(any_waveform_has_its_period_from_little_more_than_one_and_a_half)
{
  for (int phase = 0; phase < 6; phase++) {
    assert_near(period_of(tone, 1.55, 0, phase), PERIOD, 1e-6);
    assert_near(period_of(travelling, 1.55, 0, phase), PERIOD, 1e-6);
    assert_near(period_of(triangle, 1.55, 0, phase), PERIOD, 1e-3);
  }
  assert_near(period_of(tone, 40, 0, 0), PERIOD, 1e-3);
}

TEST(the_fundamental_wins_over_a_harmonic_ten_times_as_strong)
{
  for (int periods = 2; periods < 20; periods *= 2)
    assert_near(period_of(strong_harmonic, periods, 0, 1), PERIOD, 1e-4);
}

TEST(steps_may_be_uneven)
{
  assert_near(period_of(strong_harmonic, 3, 0.6, 1), PERIOD, 1e-4);
}

TEST(an_oscillation_may_grow)
{
  assert_near(period_of(growing, 4, 0, 0), PERIOD, 0.005 * PERIOD);
}

TEST(what_does_not_repeat_has_none)
{
  double (*const signals[])(double) = {constant, settling, manoeuvre, gust, noise};
  for (int s = 0; s < 5; s++) assert_near(period_of(signals[s], 2, 0, 0), 0, 0);
  assert_near(period_of(chirp, 6, 0, 0), 0, 0);
  assert_near(period_of(tone, 0.9, 0, 0), 0, 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_waveform_has_its_period_from_little_more_than_one_and_a_half),
      cmocka_unit_test(the_fundamental_wins_over_a_harmonic_ten_times_as_strong),
      cmocka_unit_test(steps_may_be_uneven),
      cmocka_unit_test(an_oscillation_may_grow),
      cmocka_unit_test(what_does_not_repeat_has_none),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
