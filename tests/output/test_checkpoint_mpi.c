#include <unistd.h>

#include "output/checkpoint.h"
#include "output/files.h"
#include "support/parallel.h"

enum { ROWS = 29, COLUMNS = 17 };

static const char deck[] = "{flow: {reynolds: 1}, grid: {x: [0, 1], y: [0, 1], spacing: 0.0625}, time: {end: 1}}";
static char directory[] = "checkpoint-XXXXXX";
static Case *spec;
static int rank, ranks;

typedef struct {
  double numbers[2], values[ROWS * COLUMNS];
  int first_row, end_row;
} State;

static PetscErrorCode visit(void *context, Archive *archive)
{
  State *held = context;
  const Block block = {2,
                       {COLUMNS, ROWS},
                       {0, held->first_row},
                       {COLUMNS, held->end_row - held->first_row},
                       held->values + held->first_row * COLUMNS};

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "part/numbers", held->numbers, 2));
  PetscCall(archive->numbers(archive, "part/nothing", NULL, 0));
  PetscFunctionReturn(archive->block(archive, "part/field", block));
}

static State own_share(double scale)
{
  State held = {{scale, 1 / scale}, .first_row = ROWS * rank / ranks, .end_row = ROWS * (rank + 1) / ranks};
  for (int k = 0; k < ROWS * COLUMNS; k++) held.values[k] = scale * sin(k);
  return held;
}

static void assert_holds(State expected)
{
  State whole = {.end_row = ROWS};
  assert_ok(checkpoint_load(PETSC_COMM_SELF, directory, spec, visit, &whole));
  assert_memory_equal(whole.numbers, expected.numbers, sizeof whole.numbers);
  assert_memory_equal(whole.values, expected.values, sizeof whole.values);
}

static int set_up(void **state)
{
  Diagnostics found = {0};
  if (start_parallel_tests(state)) return 1;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  if (rank == 0 && !mkdtemp(directory)) return 1;
  MPI_Bcast(directory, sizeof directory, MPI_CHAR, 0, PETSC_COMM_WORLD);
  spec = case_parse("case.yaml", deck, NULL, 0, &found);
  return !spec;
}

static int tear_down(void **state)
{
  MPI_Barrier(PETSC_COMM_WORLD);
  const bool left_clean = rank > 0 || (file_remove(directory, "checkpoint.h5") == 0 && rmdir(directory) == 0);
  return finish_parallel_tests(state) || !left_clean;
}

TEST(what_many_ranks_save_one_rank_loads)
{
  State held = own_share(3);
  assert_ok(checkpoint_save(PETSC_COMM_WORLD, directory, spec, visit, &held));
  assert_holds(held);
}

TEST(a_blown_up_field_on_one_rank_never_replaces_a_good_one)
{
  State good = own_share(5), bad = own_share(7);
  bad.values[ROWS * COLUMNS - 1] = NAN;
  assert_ok(checkpoint_save(PETSC_COMM_WORLD, directory, spec, visit, &good));
  assert_int_equal(checkpoint_save(PETSC_COMM_WORLD, directory, spec, visit, &bad), FAILURE_NUMERICAL);
  assert_holds(good);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(what_many_ranks_save_one_rank_loads),
      cmocka_unit_test(a_blown_up_field_on_one_rank_never_replaces_a_good_one),
  };
  setenv("CMOCKA_TEST_ABORT", "1", 1);
  return cmocka_run_group_tests(tests, set_up, tear_down);
}
