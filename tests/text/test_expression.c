#include "support/reading.h"
#include "text/expression.h"

static Diagnostics found;
static Parameters parameters;
static const ExpressionContext context = {&parameters, "key", {"f", 3}, &found};

TEST(expressions_mean_what_they_do_on_paper)
{
  assert_true(parameters_add(&parameters, "e3", 0.25, context.where, &found));
  const struct {
    const char *text;
    double value;
  } cases[] = {{"pi/4", M_PI_4},
               {"-2^2", -4},
               {"2^3^2", 512},
               {"2**-1", 0.5},
               {"1e3*e3", 250},
               {"1 − 3", -2},
               {"1.5D2", 150},
               {"log(exp(2))", 2},
               {"sin (pi/6)", 0.5},
               {"mod(-1, 3)", 2},
               {"min(3, 1, 2) + max(0, 1)", 2},
               {"e3 <= 1 && 2 != 3 ?\n 5 : 6", 5},
               {"0.5 && 0.5", 1},
               {"0.5 || 0", 1},
               {"1||0&&0", 1},
               {"1<2&&-1<0&&(e3>1||0)?7:8", 8},
               {"1&&-1", 1},
               {"0||pi", 1},
               {"atan2(1, -1)", 3 * M_PI_4}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    double value = NAN;
    assert_true(expression_evaluate(cases[i].text, context, &value));
    assert_near(value, cases[i].value, 1e-15);
  }
  parameters_clear(&parameters);
}

TEST(faults_are_named)
{
  const char *cases[][2] = {{"2*amp", "f:3: key: unknown name 'amp'"},
                            {"t", "cannot depend on t"},
                            {"1,5", "write decimals with a point"},
                            {"1/0", "comes to inf"},
                            {"sqrt(-1)", "comes to nan"},
                            {"(1", "check its brackets"},
                            {"2 pi", "every product with *"},
                            {"2 (3)", "every product with *"},
                            {"1 2", "not a number"},
                            {"", "not a number"},
                            {"pi = 3", "single ="},
                            {"20°", "cannot hold '°'"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    double value = 0;
    assert_false(expression_evaluate(cases[i][0], context, &value));
    expect_message(&found, true, cases[i][1]);
  }
}

TEST(length_is_limited_and_nesting_within_it_is_not)
{
  enum { DEPTH = EXPRESSION_MAX_LENGTH / 2 - 1 };
  char text[EXPRESSION_MAX_LENGTH + 2] = {0};
  memset(text, '(', DEPTH);
  text[DEPTH] = '7';
  memset(text + DEPTH + 1, ')', DEPTH);
  double value = 0;
  assert_true(expression_evaluate(text, context, &value));
  assert_near(value, 7, 0);
  memset(text + 2 * DEPTH + 1, ' ', 2);
  assert_false(expression_evaluate(text, context, &value));
  expect_message(&found, true, "limit of 4000 characters");
}

TEST(parameters_need_free_and_usable_names)
{
  assert_true(parameters_add(&parameters, "s", 1, context.where, &found));
  const char *names[] = {"s", "t", "pi", "sin", "2a", "a-b", ""};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    assert_false(parameters_add(&parameters, names[i], 1, context.where, &found));
    expect_message(&found, true, "f:3: ");
  }
  assert_null(expression_compile_in("2*s", "s", "eta", context));
  expect_message(&found, true, "rename the parameter");
  parameters_clear(&parameters);
}

TEST(names_are_whole_words)
{
  assert_true(expression_mentions("2*a+ab", "ab"));
  assert_false(expression_mentions("tan(t2)", "t"));
  assert_false(expression_mentions("1e-3", "e"));
}

TEST(a_field_takes_x_and_y)
{
  Expression *field = expression_compile("x - y^2", context);
  assert_near(expression_at(field, 1, 3), -8, 0);
  expression_destroy(field);
  assert_null(expression_compile("x*t", context));
  expect_message(&found, true, "cannot depend on t; use x, y, numbers");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(expressions_mean_what_they_do_on_paper),
      cmocka_unit_test(faults_are_named),
      cmocka_unit_test(length_is_limited_and_nesting_within_it_is_not),
      cmocka_unit_test(parameters_need_free_and_usable_names),
      cmocka_unit_test(names_are_whole_words),
      cmocka_unit_test(a_field_takes_x_and_y),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
