#include <float.h>

#include "support/reading.h"
#include "text/json.h"

static json_object *written_and_read(json_object *root)
{
  char *text = json_finish(root);
  json_object *read = json_tokener_parse(text);
  free(text);
  assert_non_null(read);
  return read;
}

static void numbers_read_back_exactly(void **state)
{
  (void)state;
  const double values[] = {0.1, 0.1 + 0.2, -1.0 / 3, 1e22, 12345678901234568.0, DBL_MAX, DBL_MIN, DBL_TRUE_MIN};
  for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
    json_object *root = json_object_new_object();
    json_add_number(root, "x", values[i]);
    root = written_and_read(root);
    assert_true(json_member_number(root, "x") == values[i]);
    json_object_put(root);
  }
}

static void whole_numbers_are_integers_and_what_is_not_finite_is_null(void **state)
{
  (void)state;
  json_object *root = json_object_new_object();
  json_add_numbers(root, "x", (const double[]){5e9, NAN, -INFINITY}, 3);
  root = written_and_read(root);
  assert_string_equal(json_object_to_json_string_ext(root, JSON_C_TO_STRING_PLAIN), "{\"x\":[5000000000,null,null]}");
  json_object_put(root);
}

static void every_byte_survives_in_names_and_text(void **state)
{
  (void)state;
  char bytes[256] = {0};
  for (int i = 1; i < 256; i++) bytes[i - 1] = (char)i;
  json_object *root = json_object_new_object();
  json_add_text(root, bytes, bytes);
  root = written_and_read(root);
  assert_string_equal(json_member_text(root, bytes), bytes);
  json_object_put(root);
}

static void a_member_of_another_type_counts_as_missing(void **state)
{
  (void)state;
  json_object *root = json_tokener_parse("{\"number\":\t1, \"text\":\t\"2\", \"none\":\tnull}");
  assert_true(json_member_number(root, "number") == 1);
  assert_null(json_member_text(root, "number"));
  assert_true(isnan(json_member_number(root, "text")));
  assert_true(isnan(json_member_number(root, "none")));
  assert_true(isnan(json_member_number(NULL, "number")));
  assert_null(json_member_text(json_member(root, "text", json_type_string), "text"));
  json_object_put(root);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(numbers_read_back_exactly),
      cmocka_unit_test(whole_numbers_are_integers_and_what_is_not_finite_is_null),
      cmocka_unit_test(every_byte_survives_in_names_and_text),
      cmocka_unit_test(a_member_of_another_type_counts_as_missing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
