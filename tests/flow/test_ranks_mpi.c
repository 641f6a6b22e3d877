/* What must hold on any number of ranks. */
#include "flow/streamfunction/elliptic/hierarchy.h"
#include "flow/streamfunction/markers/green_function.h"
#include "flows.h"
#include "memory_archive.h"

enum { NX = 36, NY = 56, LEVELS = 3, MARKERS = 5 };

static const ExactFlow flow = {oseen_vortex, 0.05, {0.7, -0.3}, {0.6, 0.9}, 0.4};
static const double impulses[MARKERS] = {0.02, -0.01, 0.015, 0.01, -0.02};
static const Vec2 still = {0, 0};

/* A test runs once for each kind of boundary, with this as its state. */
static PlanarGrid grid_of(void **state)
{
  const SideCondition boundary = *(const SideCondition *)*state;
  PlanarGrid grid = centred_grid(NX, NY, boundary == SIDE_UNBOUNDED ? LEVELS : 1);
  grid.sides = sides_alike(boundary);
  return grid;
}

/* On the seams of 2, 3 and 7 ranks, and as near the edges as a marker may come: in a periodic box, across them. */
static Stencils markers(const PlanarGrid *grid, Stencil items[MARKERS])
{
  const int corners[MARKERS][2] = {{1, 1}, {9, 13}, {11, 25}, {20, 35}, {NX - 6, NY - 6}};
  const int shift = sides_all_periodic(grid->sides) ? 3 : 0;
  for (int n = 0; n < MARKERS; n++) items[n] = noisy_stencil(corners[n][0] - shift, corners[n][1] + shift);
  return (Stencils){items, MARKERS};
}

static void stir(Fluid *fluid, const PlanarGrid *grid, int steps)
{
  const Vec2 stream = sides_any(grid->sides, SIDE_WALL) ? still : flow.stream;
  Stencil items[MARKERS];
  double values[MARKERS];
  for (int step = 0; step < steps; step++) {
    fluid_set_step(fluid, 0.004 * (1 + step % 2));
    if (sides_any(grid->sides, SIDE_WALL)) fluid_drive(fluid, &(Driving){.walls = {0.1 * step, 1, -0.5, 0.3}});
    assert_ok(fluid_predict(fluid, stream));
    assert_ok(fluid_gather(fluid, markers(grid, items), values));
    for (int n = 0; n < MARKERS; n++) values[n] = impulses[n] * (1 + values[n]);
    assert_ok(fluid_correct(fluid, markers(grid, items), values));
  }
  assert_ok(fluid_solve_pressure(fluid, stream, markers(grid, items), impulses, NULL));
}

static Fluid *stirred_flow(MPI_Comm comm, const PlanarGrid *grid, PoissonKind poisson)
{
  Fluid *fluid = start_flow(comm, grid, &flow, poisson);
  stir(fluid, grid, 4);
  return fluid;
}

static void assert_same_flow(const Fluid *fluid, const Fluid *other, const PlanarGrid *grid, double tolerance)
{
  for (int level = 0; level < grid->levels; level++)
    for (FieldKind kind = 0; field_exists(kind, 2); kind++)
      assert_below(field_difference(fluid, other, kind, level), tolerance);
}

static void noisy_row(void *context __attribute__((unused)), int level, int j, double *row)
{
  for (int i = 1; i < NX; i++) row[i] = noise(i, j, level);
}

/* h²ω on the finest level. */
static double circulation(const Hierarchy *hierarchy, double alpha, int i, int j)
{
  const Slabs *slabs = &hierarchy->solver->slabs;
  double *const *z = hierarchy->level[0].edges.line[PART_Z];
  if (j == 0 || j == NY) return z[j == 0 ? EDGE_BOTTOM : EDGE_TOP][i] / alpha;
  if (i == 0 || i == NX) return z[i == 0 ? EDGE_LEFT : EDGE_RIGHT][j] / alpha;
  const double *psi = field_row(slabs, &hierarchy->level[0].psi, j) + i;
  return 4 * psi[0] - psi[-1] - psi[1] - psi[-slabs->stride] - psi[slabs->stride];
}

static void check_residual(SolverKind kind, double alpha)
{
  const PlanarGrid grid = centred_grid(NX, NY, LEVELS);
  HierarchySolver solver;
  Hierarchy hierarchy = {0};
  assert_ok(hierarchy_solver_create(PETSC_COMM_WORLD, &grid, kind, &solver));
  assert_ok(hierarchy_create(&solver, &hierarchy));
  assert_ok(hierarchy_set_source(&hierarchy, noisy_row, NULL));
  assert_ok(hierarchy_solve(&hierarchy, alpha));
  for (int j = PetscMax(solver.slabs.own.first, 1); j < solver.slabs.own.end; j++)
    for (int i = 1; i < NX; i++) {
      const double around = circulation(&hierarchy, alpha, i - 1, j) + circulation(&hierarchy, alpha, i + 1, j) +
                            circulation(&hierarchy, alpha, i, j - 1) + circulation(&hierarchy, alpha, i, j + 1);
      assert_near((1 + 4 * alpha) * circulation(&hierarchy, alpha, i, j) - alpha * around, noise(i, j, 0),
                  1e-11 * (1 + alpha));
    }
  assert_ok(hierarchy_destroy(&hierarchy));
  assert_ok(hierarchy_solver_destroy(&solver));
}

TEST(every_solver_satisfies_the_elliptic_equation)
{
  for (SolverKind kind = SOLVER_TRIDIAGONAL; kind <= SOLVER_FFTW_MPI; kind++)
    for (int power = -4; power <= 2; power += 3) check_residual(kind, pow(10, power));
}

TEST(both_solvers_give_the_flow_of_one_rank)
{
  const PlanarGrid grid = grid_of(state);
  Fluid *whole = stirred_flow(PETSC_COMM_SELF, &grid, POISSON_TRIDIAGONAL);
  for (PoissonKind poisson = POISSON_TRIDIAGONAL; poisson <= POISSON_FFTW_MPI; poisson++) {
    Fluid *shared = stirred_flow(PETSC_COMM_WORLD, &grid, poisson);
    double speeds[2];
    assert_same_flow(shared, whole, &grid, 1e-10);
    assert_ok(fluid_speed(whole, still, &speeds[0]));
    assert_ok(fluid_speed(shared, still, &speeds[1]));
    assert_near(speeds[1], speeds[0], 1e-10);
    assert_ok(fluid_destroy(&shared));
  }
  assert_ok(fluid_destroy(&whole));
}

TEST(the_response_is_what_the_correction_adds)
{
  const PlanarGrid grid = grid_of(state);
  Fluid *fluid = stirred_flow(PETSC_COMM_WORLD, &grid, POISSON_TRIDIAGONAL);
  Stencil items[MARKERS];
  const Stencils all = markers(&grid, items), middle = {items + 2, 1};
  double predicted[MARKERS], response[MARKERS], corrected[MARKERS];
  assert_ok(fluid_predict(fluid, still));
  assert_ok(fluid_gather(fluid, middle, predicted)); /* so that the prediction has to grow */
  assert_ok(fluid_respond(fluid, all, impulses, all, response));
  assert_ok(fluid_gather(fluid, all, predicted));
  assert_ok(fluid_correct(fluid, all, impulses));
  assert_ok(fluid_gather(fluid, all, corrected));
  for (int n = 0; n < MARKERS; n++) {
    assert_above(fabs(response[n]), 1e-4);
    assert_near(corrected[n] - predicted[n], response[n], 1e-13);
  }
  assert_ok(fluid_destroy(&fluid));
}

/* The force is the gradient of a spike, which a coarser level could not resolve. */
TEST(pressure_alone_resists_a_force_that_is_a_gradient)
{
  PlanarGrid grid = grid_of(state);
  grid.levels = 1;
  const bool in_box = !sides_any(grid.sides, SIDE_UNBOUNDED);
  Stencil spike = {.i = 14, .j = 27, .weight = {{0, -1, 0}, {-1, 4, -1}, {0, -1, 0}}};
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &(ExactFlow){.viscosity = 1}, POISSON_TRIDIAGONAL);
  assert_ok(fluid_solve_pressure(fluid, still, (Stencils){&spike, 1}, (double[]){1}, NULL));
  const Slab slab = fluid_layout(fluid);
  for (int j = slab.first_row; j < slab.first_row + slab.row_count; j++)
    for (int i = 0; i <= NX; i++)
      assert_near(fluid_field_at(fluid, FIELD_PRESSURE, 0, i, j, still),
                  (i == 15 && j == 28) - (double)in_box / (NX * NY), 1e-13);
  assert_ok(fluid_destroy(&fluid));
}

TEST(the_green_function_is_the_response_and_the_same_bits_on_any_ranks)
{
  enum { COLUMNS = 25, FIRST = 5, END = 50, COUNT = COLUMNS * (END - FIRST) };
  const PlanarGrid grid = grid_of(state);
  Stencil source = {.i = 17, .j = 26, .weight = {{0}, {1, 0.5}, {-1, -0.5}}};
  Stencil probe = {.i = 8, .j = 40, .weight = {{1}}};
  double shared[COUNT], whole[COUNT], response;
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &flow, POISSON_TRIDIAGONAL);
  fluid_set_step(fluid, 0.1);
  const double alpha = fluid_diffusion_number(fluid);
  assert_ok(
      green_function_solve(PETSC_COMM_WORLD, &grid, alpha, source, (VertexWindow){3, COLUMNS, {FIRST, END}, shared}));
  assert_ok(
      green_function_solve(PETSC_COMM_SELF, &grid, alpha, source, (VertexWindow){3, COLUMNS, {FIRST, END}, whole}));
  if (!sides_any(grid.sides, SIDE_WALL)) assert_memory_equal(shared, whole, sizeof whole);
  assert_ok(fluid_respond(fluid, (Stencils){&source, 1}, (double[]){1}, (Stencils){&probe, 1}, &response));
  assert_near(whole[(probe.j - FIRST) * COLUMNS + probe.i - 3], response, 1e-14);
  assert_ok(fluid_destroy(&fluid));
}

TEST(a_restored_flow_goes_on_as_the_saved_one_does)
{
  const PlanarGrid grid = grid_of(state);
  const ExactFlow at_rest = {.viscosity = flow.viscosity};
  MemoryArchive archive = memory_archive_create();
  Fluid *saved = stirred_flow(PETSC_COMM_WORLD, &grid, POISSON_TRIDIAGONAL);
  assert_ok(fluid_archive(saved, &archive.base));
  stir(saved, &grid, 3);
  for (int alone = 0; alone < 2; alone++) {
    Fluid *restored = start_flow(alone ? PETSC_COMM_SELF : PETSC_COMM_WORLD, &grid, &at_rest, POISSON_TRIDIAGONAL);
    assert_ok(fluid_archive(restored, memory_archive_rewind(&archive)));
    stir(restored, &grid, 3);
    assert_same_flow(saved, restored, &grid, alone ? 1e-10 : 0);
    assert_ok(fluid_destroy(&restored));
  }
  assert_ok(fluid_destroy(&saved));
  free(archive.values);
}

#define WITH(boundary, test)                                                                                           \
  {                                                                                                                    \
#test " with " #boundary, test, NULL, NULL, &(SideCondition)                                                       \
    {                                                                                                                  \
      boundary                                                                                                         \
    }                                                                                                                  \
  }
#define FOR_EACH_BOUNDARY(test) WITH(SIDE_UNBOUNDED, test), WITH(SIDE_PERIODIC, test), WITH(SIDE_WALL, test)

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_solver_satisfies_the_elliptic_equation),
      FOR_EACH_BOUNDARY(both_solvers_give_the_flow_of_one_rank),
      FOR_EACH_BOUNDARY(the_response_is_what_the_correction_adds),
      FOR_EACH_BOUNDARY(pressure_alone_resists_a_force_that_is_a_gradient),
      FOR_EACH_BOUNDARY(the_green_function_is_the_response_and_the_same_bits_on_any_ranks),
      FOR_EACH_BOUNDARY(a_restored_flow_goes_on_as_the_saved_one_does),
  };
  return run_parallel_tests(tests);
}
