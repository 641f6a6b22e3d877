#include "support/reading.h"
#include "text/table.h"
#include "text/text.h"

/* `expected` has | between cells and / after each row. */
static void expect_cells(const char *text, const char *expected)
{
  Diagnostics found = {0};
  Table *table = table_parse("f", text, &found);
  expect_silence(&found);
  char *cells = NULL;
  for (const TableRow *row = table->rows; row < table->rows + table->count; row++)
    for (int i = 0; i < row->count; i++) append(&cells, "%s%c", row->cells[i], i + 1 < row->count ? '|' : '/');
  assert_string_equal(cells, expected);
  free(cells);
  table_destroy(table);
}

static void expect_refusal(const char *text, const char *message)
{
  Diagnostics found = {0};
  assert_null(table_parse("f", text, &found));
  expect_message(&found, true, message);
}

TEST(every_dialect_gives_the_same_cells)
{
  const char *dialects[] = {"t,a\n0,0.5\n1,-2e-1",
                            "sep=;\nt;a;;\n;;;\n0;0,5;;\n1;−2D-1;;\n",
                            "t\ta\n0\t0,5\n1\t-2e-1\n",
                            "  t   a\n0 \t0,5 # start\n% note\n1\u00a0-2e-1\n",
                            "\"t\" , \"a\"\n\"0\", \"0,5\"\n1 , -2e-1\n",
                            ",t,a\n,0,0.5\n,1,-2e-1\n"};
  for (size_t i = 0; i < sizeof dialects / sizeof *dialects; i++) expect_cells(dialects[i], "t|a/0|0.5/1|-2e-1/");
}

TEST(text_cells_stay_as_written)
{
  expect_cells("code,grid.x,run #,k\n0012,[-1,3],\"a \"\"b\"\", c\",{p: [1,2]}\n",
               "code|grid.x|run #|k/0012|[-1,3]|a \"b\", c|{p: [1,2]}/");
  expect_cells("a,b\n[1,\"2\n", "a|b/[1|\"2/");
  expect_cells("a,b,c\n#REF!,,#NUM!\n", "a|b|c/#REF!||#NUM!/");
  expect_cells("angle\npi * 2\n3\n4\n", "angle/pi * 2/3/4/");
  expect_cells("a b\nfree pi*2\n", "a|b/free|pi*2/");
}

TEST(punctuation_in_titles_does_not_choose_the_separator)
{
  expect_cells("a, b; c\nRe 100,000\n1 0\n0 1\n", "a,|b;|c/Re|100,000/1|0/0|1/");
  expect_cells("A long title\nand one more\ntime (s)\tx\n0\t1\n1\t2\n",
               "A long title/and one more/time (s)|x/0|1/1|2/");
}

TEST(a_mark_that_may_group_thousands_is_refused_unless_the_file_settles_it)
{
  expect_refusal("re,k\n\"1,000\",0.5\n", "f:2: '1,000' could be a decimal or a number in thousands");
  expect_refusal("re;k\n500;0,5\n1.000;0,25\n", "f:3: '1.000'");
  expect_cells("re;k\n1,250;2\n", "re|k/1.250|2/");
  expect_cells("1,250 0,5\n2,500 1\n", "1.250|0.5/2.500|1/");
}

TEST(rows_know_their_lines_gaps_and_header)
{
  Diagnostics found = {0};
  Table *table = table_parse("f", "Title\n# p,q\n\nTime,time,X\n0,1,2\n# late\n1,2,3\n", &found);
  const TableRow *header = &table->rows[table_header(table)];
  assert_int_equal(table_locate(table, header).line, 4);
  assert_true(header->after_gap);
  assert_false(table->rows[3].after_gap);
  assert_int_equal(table_find_cell(header, "time"), 1);
  assert_int_equal(table_find_cell(header, "x"), 2);
  assert_int_equal(table_find_cell(header, "y"), -1);
  assert_string_equal(table_cell(&table->remark, 1), "q");
  assert_string_equal(table_cell(header, 3), "");
  table_destroy(table);
}

TEST(empty_and_overlong_tables_are_refused)
{
  expect_refusal("# nothing\n \n", "f: the file is empty");
  char *text = ALLOCATE(2 * TABLE_MAX_ROWS + 3, char);
  for (int i = 0; i < 2 * TABLE_MAX_ROWS + 2; i++) text[i] = i % 2 ? '\n' : '1';
  expect_refusal(text, "past the limit of 1000000 rows");
  free(text);
}

typedef struct {
  const char *separator, *quote, *minus, *line_end;
  char mark, exponent;
} Dialect;

static Dialect random_dialect(uint64_t *seed)
{
  static const char *const separators[] = {",", ", ", ";", "\t", " ", "    "}, *const line_ends[] = {"\n", "\r\n",
                                                                                                     "\r"};
  Dialect dialect;
  dialect.separator = separators[random_below(seed, 6)];
  dialect.quote = random_below(seed, 3) ? "" : "\"";
  dialect.minus = random_below(seed, 3) ? "-" : "−";
  dialect.line_end = line_ends[random_below(seed, 3)];
  dialect.mark = ".,"[random_below(seed, *dialect.separator != ',' || *dialect.quote ? 2 : 1)];
  dialect.exponent = "eEdD"[random_below(seed, 4)];
  return dialect;
}

static void append_number(char **text, double value, Dialect dialect)
{
  char *digits = string_format("%.16e", fabs(value));
  *strchr(digits, '.') = dialect.mark;
  *strchr(digits, 'e') = dialect.exponent;
  append(text, "%s%s%s%s", dialect.quote, value < 0 ? dialect.minus : "", digits, dialect.quote);
  free(digits);
}

TEST(random_tables_in_random_dialects_read_back_exactly)
{
  uint64_t seed = 2;
  for (int trial = 0; trial < 300; trial++) {
    const Dialect dialect = random_dialect(&seed);
    const int rows = 2 + random_below(&seed, 6), columns = 2 + random_below(&seed, 4);
    double values[40] = {0};
    char *bytes = string_format("%sRun 4; wing, left%s", trial % 2 ? "\ufeff" : "", dialect.line_end);
    for (int i = 0; i < rows * columns; i++) {
      values[i] = random_between(&seed, -2000, 2000);
      if (i % columns == 0 && random_below(&seed, 4) == 0)
        append(&bytes, "%s%s", i % 3 ? "# 1,2;3" : "", dialect.line_end);
      append_number(&bytes, values[i], dialect);
      append(&bytes, "%s", (i + 1) % columns ? dialect.separator : dialect.line_end);
    }
    Diagnostics found = {0};
    char *text = text_decode("f", bytes, strlen(bytes), &found);
    Table *table = table_parse("f", text, &found);
    expect_silence(&found);
    assert_int_equal(table->count, rows + 1);
    for (int i = 0; i < rows * columns; i++) {
      double value = NAN;
      assert_int_equal(table->rows[1 + i / columns].count, columns);
      assert_true(number_parse(table->rows[1 + i / columns].cells[i % columns], &value));
      assert_near(value, values[i], 0);
    }
    table_destroy(table);
    free(text);
    free(bytes);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_dialect_gives_the_same_cells),
      cmocka_unit_test(text_cells_stay_as_written),
      cmocka_unit_test(punctuation_in_titles_does_not_choose_the_separator),
      cmocka_unit_test(a_mark_that_may_group_thousands_is_refused_unless_the_file_settles_it),
      cmocka_unit_test(rows_know_their_lines_gaps_and_header),
      cmocka_unit_test(empty_and_overlong_tables_are_refused),
      cmocka_unit_test(random_tables_in_random_dialects_read_back_exactly),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
