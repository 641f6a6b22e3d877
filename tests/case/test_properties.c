/* Properties that hold for any case, tried on seeded random ones. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "cases.h"
#include "support/reading.h"

static uint64_t seed = 2022;

static double uniform(double low, double high)
{
  return random_between(&seed, low, high);
}

static int below(int count)
{
  return random_below(&seed, count);
}

static bool is_fast_count(int cells)
{
  int rest = cells;
  for (int prime = 2; prime <= 7; prime++)
    while (rest % prime == 0) rest /= prime;
  return rest == 1 && cells % 4 == 0 && cells >= GRID_FEWEST_CELLS;
}

TEST(the_grid_is_the_smallest_fast_one_that_covers_the_box)
{
  for (int trial = 0; trial < 300; trial++) {
    const double low = uniform(-10, 10), length = uniform(0.1, 10), spacing = exp(uniform(-7, 0));
    char *grid = string_format("grid={x: [%.17g, %.17g], y: [0, 1], spacing: %.17g}", low, low + length, spacing);
    Case *spec = accept_case(BASE, STRINGS(grid));
    const Bounds box = grid_bounds(&spec->grid, 0);
    assert_near(spec->grid.spacing, spacing, 0);
    assert_near((box.low.x + box.high.x) / 2, low + length / 2, 1e-12);
    assert_true(is_fast_count(spec->grid.cells[0]) && spec->grid.cells[0] * spacing >= length);
    for (int cells = (int)ceil(length / spacing); cells < spec->grid.cells[0]; cells++)
      assert_false(is_fast_count(cells));
    case_destroy(spec);
    free(grid);
  }
}

static void print_random_body(FILE *out, int index)
{
  static const char *const shapes[] = {
      "circle, diameter:", "rectangle, width: 1, height:", "naca, code: 2412, chord:", "file, path: wedge.dat, chord:"};
  static const char *const motions[] = {"null",
                                        "free",
                                        "k*sin(t)",
                                        "{stiffness: k, initial: k/7}",
                                        "{table: heave.csv, column: 3}",
                                        "{load: 'max(t, k)'}"};
  (void)fprintf(out, "  b%d:\n    shape: {type: %s %.17g, offset: [%.17g, 0]}\n", index, shapes[below(4)],
                uniform(0.5, 2), uniform(-1, 1));
  (void)fprintf(out, "    angle: %.17g\n    %s\n", uniform(-180, 180),
                below(2) ? "density: k" : "mass: k\n    inertia: 20*k");
  (void)fprintf(out, "    motion:\n      x: %s\n      angle: %s\n", motions[below(6)], motions[below(6)]);
  if (index > 0 && below(2))
    (void)fprintf(out, "    parent: b%d\n    position: {surface: lower, at: %.17g}\n", below(index), uniform(0.1, 0.9));
}

static char *random_case(void)
{
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  (void)fprintf(out, BASE "parameters: {k: %.17g}\nbodies:\n", exp(uniform(-30, 30)));
  for (int i = 0, count = below(5); i < count; i++) print_random_body(out, i);
  assert_int_equal(fclose(out), 0);
  return text;
}

static void assert_survives_writing(const Case *spec)
{
  char *yaml = case_to_yaml(spec);
  Case *copy = accept_case(yaml, NULL);
  assert_same_case(spec, copy);
  case_destroy(copy);
  free(yaml);
}

TEST(any_case_survives_being_written)
{
  for (int trial = 0; trial < 40; trial++) {
    char *text = random_case();
    Case *spec = accept_case(text, NULL);
    assert_survives_writing(spec);
    case_destroy(spec);
    free(text);
  }
}

/* With every default written out, the case holds nearly every key, one a line. */
TEST(a_slip_in_any_key_is_caught_on_its_line)
{
  Case *spec = accept_case(full_case, NULL);
  char *yaml = case_to_yaml(spec);
  int line = 1, tried = 0;
  for (char *at = yaml; *at; at += strcspn(at, "\n") + 1, line++) {
    char *key = at + strspn(at, " ");
    const int length = (int)strcspn(key, ":");
    char *name = string_format("%.*s", length, key), *slip = key + below(length);
    if (length > 2 && !strstr("omega frequency periods flap wing wedge flag wake", name)) {
      const char letter = *slip;
      *slip = letter == 'z' ? 'j' : 'z';
      char *errors = errors_of(yaml, NULL);
      char *place = string_format("case.yaml:%d: unknown key", line), *advice = string_format("mean '%s'", name);
      assert_holds(errors, place);
      assert_holds(errors, advice);
      *slip = letter;
      tried++;
      free(advice);
      free(place);
      free(errors);
    }
    free(name);
  }
  assert_above(tried, 100);
  free(yaml);
  case_destroy(spec);
}

TEST(a_damaged_case_is_refused_with_a_place_or_is_whole)
{
  static const char marks[] = " \n\t:,-[]{}&*#'\"0.e(x";
  int refused = 0;
  for (int trial = 0; trial < 300; trial++) {
    char *text = string_format("%s", full_case);
    for (int i = 0, count = 1 + below(3); i < count; i++)
      text[below((int)strlen(text))] = marks[below(sizeof marks - 1)];
    Diagnostics found = {0};
    Case *spec = case_parse("case.yaml", text, NULL, 0, &found);
    assert_true((spec == NULL) == (found.errors > 0));
    for (int i = 0; i < found.count; i++) {
      assert_null(strchr(found.items[i].text, '\n'));
      assert_true(strncmp(found.items[i].text, "alula:", 6) != 0);
    }
    if (spec) assert_survives_writing(spec);
    refused += !spec;
    case_destroy(spec);
    diagnostics_clear(&found);
    free(text);
  }
  assert_between(refused, 1, 299);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_grid_is_the_smallest_fast_one_that_covers_the_box),
                                     cmocka_unit_test(any_case_survives_being_written),
                                     cmocka_unit_test(a_slip_in_any_key_is_caught_on_its_line),
                                     cmocka_unit_test(a_damaged_case_is_refused_with_a_place_or_is_whole)};
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
