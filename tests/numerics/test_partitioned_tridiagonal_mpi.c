/* The solve recovers a known solution from its source, on any number of ranks. */
#include "base/memory.h"
#include "numerics/partitioned_tridiagonal.h"
#include "support/noise.h"
#include "support/parallel.h"

enum { ROWS = 44, MODES = 8 };

/* From a mode that crosses the whole column to one that fades within a few rows. */
static double mu_of(int k)
{
  return pow(10, k - 3);
}

static double exact(int k, int j, bool periodic)
{
  return noise(k, periodic ? (j + ROWS) % ROWS : j, 0);
}

static TridiagonalChunk chunk_of(const PartitionedTridiagonal *solver, int index, const double *source)
{
  const int first = solver->cuts[solver->rank] + index * solver->chunk_rows;
  const int count = PetscMin(solver->chunk_rows, solver->cuts[solver->rank + 1] - first);
  source += (ptrdiff_t)first * MODES;
  return (TridiagonalChunk){.index = index, .count = count, .source = source, .next = source, .stride = MODES};
}

/* The second system is left out, so the result is the first one's solution. */
static void check_solve(bool periodic, bool rank_independent)
{
  const double no_sides[MODES] = {0};
  double mu[SYSTEM_COUNT * MODES] = {0}, bottom[SYSTEM_COUNT * MODES] = {0}, top[SYSTEM_COUNT * MODES] = {0};
  double source[ROWS * MODES] = {0}, found[ROWS * MODES];
  int ranks;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  int *cuts = ALLOCATE(ranks + 1, int);
  for (int rank = 0; rank <= ranks; rank++) cuts[rank] = 4 * (ROWS / 4 * rank / ranks);
  for (int k = 0; k < MODES; k++) mu[k] = mu_of(k);
  TridiagonalFactors factors = tridiagonal_factors_create(MODES, mu, 1, no_sides);
  PartitionedTridiagonal solver = tridiagonal_create(PETSC_COMM_WORLD, cuts, MODES, periodic, rank_independent);
  for (int k = 0; k < MODES; k++) {
    bottom[k] = exact(k, 0, periodic) / factors.gain[k];
    top[k] = exact(k, ROWS, periodic) / factors.gain[k];
    for (int j = periodic ? 0 : 1; j < ROWS; j++)
      source[j * MODES + k] =
          (2 + mu[k]) * exact(k, j, periodic) - exact(k, j - 1, periodic) - exact(k, j + 1, periodic);
  }

  for (int index = 0; index < solver.chunk_count; index++) {
    const TridiagonalChunk chunk = chunk_of(&solver, index, source);
    tridiagonal_reduce_chunk(&solver, &factors, &chunk);
  }
  assert_ok(tridiagonal_connect(&solver, &factors, bottom, top));
  for (int index = 0; index < solver.chunk_count; index++) {
    const TridiagonalChunk chunk = chunk_of(&solver, index, source);
    tridiagonal_solve_chunk(&solver, &factors, &chunk, &(ChunkSolution){.difference = found + (chunk.source - source)});
  }
  for (int j = cuts[solver.rank]; j < cuts[solver.rank + 1]; j++)
    for (int k = 0; k < MODES; k++) assert_near(found[j * MODES + k], exact(k, j, periodic), 1e-11);
  tridiagonal_destroy(&solver);
  tridiagonal_factors_destroy(&factors);
  free(cuts);
}

TEST(a_column_with_given_ends_is_solved)
{
  check_solve(false, false);
  check_solve(false, true);
}

TEST(a_periodic_column_is_solved)
{
  check_solve(true, false);
  check_solve(true, true);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_column_with_given_ends_is_solved),
                                     cmocka_unit_test(a_periodic_column_is_solved)};
  return run_parallel_tests(tests);
}
