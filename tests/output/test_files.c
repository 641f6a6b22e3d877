#include <errno.h>
#include <float.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "output/csv.h"
#include "support/check.h"

static char directory[] = "files-XXXXXX";
static char *table_path;
static CsvColumns columns;

static void assert_text(char *text, const char *expected)
{
  assert_string_equal(text, expected);
  free(text);
}

static void limit_file_size(rlim_t bytes)
{
  struct rlimit limit;
  getrlimit(RLIMIT_FSIZE, &limit);
  limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
  setrlimit(RLIMIT_FSIZE, &limit);
}

TEST(cells_stay_text)
{
  assert_text(csv_cell("wing.fx"), "wing.fx");
  assert_text(csv_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
  assert_text(csv_cell("=SUM(1,2)"), "\"'=SUM(1,2)\"");
  assert_text(csv_cell("@home"), "'@home");
  assert_text(csv_cell("-1e-3"), "-1e-3");
  assert_text(csv_cell(""), "");
}

TEST(numbers_read_back_exactly)
{
  const double values[] = {0.1 + 0.2, 1.0 / 3, DBL_MAX, -DBL_TRUE_MIN, 0, 1e23};
  CsvWriter *writer;
  assert_int_equal(csv_create(table_path, &columns, &writer), 0);
  for (int row = 0; row < 3; row++) csv_add_row(writer, values + 2 * row);
  assert_int_equal(csv_flush(writer, false), 0);
  csv_close(writer);

  CsvReader reader;
  double read[6] = {0};
  assert_int_equal(csv_read(table_path, &columns, &reader), 0);
  assert_true(reader.has_columns);
  for (int row = 0; row < 3; row++) assert_true(csv_next_row(&reader) && csv_row_values(&reader, 2, read + 2 * row));
  assert_false(csv_next_row(&reader));
  assert_memory_equal(read, values, sizeof values);
  csv_reader_close(&reader);
}

TEST(a_row_that_does_not_fit_is_not_left_half_written)
{
  CsvWriter *writer;
  assert_int_equal(csv_create(table_path, &columns, &writer), 0);
  csv_add_row(writer, (double[]){1, 1.0 / 3});
  limit_file_size(20);
  const PetscErrorCode code = csv_flush(writer, false);
  limit_file_size(RLIM_INFINITY);
  csv_close(writer);
  assert_int_equal(code, FAILURE_SYSTEM);
  assert_text(file_read(directory, "table.csv"), "time,\"a,b.u\"\n");
}

TEST(a_failed_replacement_keeps_the_old_text)
{
  assert_int_equal(file_replace(directory, "table.csv", "old"), 0);
  limit_file_size(4);
  const PetscErrorCode code = file_replace(directory, "table.csv", "too long");
  limit_file_size(RLIM_INFINITY);
  assert_int_equal(code, FAILURE_SYSTEM);
  assert_non_null(strstr(failure_message(), strerror(EFBIG)));
  assert_text(file_read(directory, "table.csv"), "old");
}

TEST(a_directory_has_one_lock)
{
  DirectoryLock *first, *second;
  assert_int_equal(directory_lock(directory, &first), 0);
  assert_int_equal(directory_lock(directory, &second), FAILURE_SYSTEM);
  assert_null(second);
  directory_unlock(&first);
  assert_int_equal(directory_lock(directory, &second), 0);
  directory_unlock(&second);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cells_stay_text),
      cmocka_unit_test(numbers_read_back_exactly),
      cmocka_unit_test(a_row_that_does_not_fit_is_not_left_half_written),
      cmocka_unit_test(a_failed_replacement_keeps_the_old_text),
      cmocka_unit_test(a_directory_has_one_lock),
  };
  if (!mkdtemp(directory)) return 1;
  (void)signal(SIGXFSZ, SIG_IGN);
  table_path = path_join(directory, "table.csv");
  columns_add(&columns, NULL, "time");
  columns_add(&columns, "a,b", "u");
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  unlink(table_path);
  return failures + (rmdir(directory) != 0); /* no draft or lock may be left */
}
