#include <float.h>
#include <locale.h>

#include "support/reading.h"
#include "text/text.h"

#define DECODE(bytes, found) text_decode("f", bytes, sizeof(bytes) - 1, found)

static void expect_text(char *text, const char *expected)
{
  assert_non_null(text);
  assert_string_equal(text, expected);
  free(text);
}

TEST(every_encoding_gives_the_same_text)
{
  Diagnostics found = {0};
  char *decoded[] = {DECODE("1°\n2", &found),
                     DECODE("\xef\xbb\xbf"
                            "1°\r\n2",
                            &found),
                     DECODE("1\xb0\r2\x1a", &found),
                     DECODE("\xff\xfe"
                            "1\0\xb0\0\r\0\n\0"
                            "2\0",
                            &found),
                     DECODE("\xfe\xff\0"
                            "1\0\xb0\0\n\0"
                            "2",
                            &found),
                     DECODE("1\0\xb0\0\n\0"
                            "2\0",
                            &found),
                     DECODE("\0"
                            "1\0\xb0\0\n\0"
                            "2",
                            &found),
                     DECODE("\xff\xfe\0\0"
                            "1\0\0\0\xb0\0\0\0\n\0\0\0"
                            "2\0\0\0",
                            &found),
                     DECODE("\0\0\0"
                            "1\0\0\0\xb0\0\0\0\n\0\0\0"
                            "2",
                            &found)};
  for (size_t i = 0; i < sizeof decoded / sizeof *decoded; i++) expect_text(decoded[i], "1°\n2");
  expect_text(DECODE("\x80\x81", &found), "€\ufffd");
  expect_text(DECODE("", &found), "");
  expect_silence(&found);
}

TEST(what_is_not_text_is_named)
{
  Diagnostics found = {0};
  assert_null(DECODE("PK\3\4....", &found));
  expect_message(&found, true, "f: the file is a workbook");
  assert_null(DECODE("some words\0and more words", &found));
  expect_message(&found, true, "zero bytes");
  assert_null(DECODE("\xff\xfe"
                     "1\0"
                     "2",
                     &found));
  expect_message(&found, true, "UTF-16LE text but is damaged");
}

TEST(unreadable_and_endless_files_are_refused_where_they_were_named)
{
  Diagnostics found = {0};
  const Location where = {"case.yaml", 7};
  assert_null(text_read("no such file", 100, where, &found));
  expect_message(&found, true, "case.yaml:7: cannot read no such file");
  assert_null(text_read(".", 100, where, &found));
  expect_message(&found, true, "case.yaml:7: cannot read .");
  assert_null(text_read("/dev/zero", 1 << 20, where, &found));
  expect_message(&found, true, "limit of 1 MiB");
}

TEST(numbers_are_read_in_every_spelling)
{
  const char *good[] = {"-150", " -1.5e2\t", "-1.5D+02", "−150.", "–.15E3", "-0150", "-1500d−1"};
  for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
    double value = 0;
    assert_true(number_parse(good[i], &value));
    assert_near(value, -150, 0);
  }
  const char *bad[] = {"", ".", "-", "1e", "e5", "1,5", "1 2", "0x10", "nan", "inf", "1e999", "1.2.3", "--1", "5%"};
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
    double value = 7;
    assert_false(number_parse(bad[i], &value));
    assert_near(value, 7, 0);
  }
}

/* Under the environment's locale, so that a machine with decimal commas tests those. */
TEST(formatted_numbers_are_short_and_read_back_exactly)
{
  (void)setlocale(LC_ALL, "");
  assert_string_equal(number_format(0.1).text, "0.1");
  assert_string_equal(number_format(0.1 + 0.2).text, "0.30000000000000004");
  assert_string_equal(number_format(-INFINITY).text, "-inf");
  assert_string_equal(number_format(-NAN).text, "nan");
  uint64_t seed = 1;
  for (int i = 0; i < 2000; i++) {
    const double mantissa = random_between(&seed, -1, 1);
    const double value = i ? ldexp(mantissa, random_below(&seed, 2090) - 1070) : DBL_MAX;
    double again = 0;
    assert_true(number_parse(number_format(value).text, &again));
    assert_near(again, value, 0);
  }
  (void)setlocale(LC_ALL, "C");
}

TEST(the_hash_matches_the_published_fnv_1a_values)
{
  assert_int_equal(text_hash("", 0), 0xcbf29ce484222325U);
  assert_int_equal(text_hash("foobar", 6), 0x85944171f73967e8U);
}

TEST(an_excerpt_is_one_line_of_whole_characters)
{
  assert_string_equal(text_excerpt("a\n\x1b[b").text, "a  [b");
  char *text = NULL;
  for (int i = 0; i < 30; i++) append(&text, "€");
  assert_string_equal(text_excerpt(text).text + 60, "€...");
  free(text);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_encoding_gives_the_same_text),
      cmocka_unit_test(what_is_not_text_is_named),
      cmocka_unit_test(unreadable_and_endless_files_are_refused_where_they_were_named),
      cmocka_unit_test(numbers_are_read_in_every_spelling),
      cmocka_unit_test(formatted_numbers_are_short_and_read_back_exactly),
      cmocka_unit_test(the_hash_matches_the_published_fnv_1a_values),
      cmocka_unit_test(an_excerpt_is_one_line_of_whole_characters),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
