/* Unbounded flow against exact vortices. test_ranks_mpi.c shows that any number of ranks gives these same flows. */
#include "flows.h"

static const ExactFlow drifting = {shielded_vortex, 0.01, {0.8, 0.4}, {-0.1, -0.05}, 0.3};

static double error_at(int cells, const ExactFlow *flow, FieldKind kind, double time)
{
  const PlanarGrid grid = centred_grid(cells, cells, 3);
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, flow, POISSON_TRIDIAGONAL);
  advance(fluid, flow->stream, time / cells, cells);
  assert_ok(fluid_solve_pressure(fluid, flow->stream, (Stencils){0}, NULL, NULL));
  const double error = field_error(fluid, &grid, flow, kind, time);
  assert_ok(fluid_destroy(&fluid));
  return error;
}

static double order_in_space(const ExactFlow *flow, FieldKind kind)
{
  return log2(error_at(48, flow, kind, 0.25) / error_at(96, flow, kind, 0.25));
}

TEST(vorticity_converges_at_second_order)
{
  assert_near(order_in_space(&drifting, FIELD_VORTICITY), 2, 0.1);
}

TEST(vorticity_converges_at_second_order_on_a_level_s_edge)
{
  ExactFlow leaving = drifting;
  leaving.centre = (Vec2){0.8, 0.2};
  assert_above(order_in_space(&leaving, FIELD_VORTICITY), 1.9);
}

TEST(pressure_converges_at_second_order_at_rest_and_in_a_stream)
{
  ExactFlow still = drifting;
  still.stream = (Vec2){0, 0};
  assert_near(order_in_space(&still, FIELD_PRESSURE), 2, 0.1);
  assert_near(order_in_space(&drifting, FIELD_PRESSURE), 2, 0.1);
}

/* Pairs of steps, the second `ratio` times as long as the first. */
static Fluid *run_in_pairs(int pairs, double ratio)
{
  const PlanarGrid grid = centred_grid(32, 32, 3);
  const double first = 0.25 / pairs / (1 + ratio);
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &drifting, POISSON_TRIDIAGONAL);
  for (int pair = 0; pair < pairs; pair++) {
    advance(fluid, drifting.stream, first, 1);
    advance(fluid, drifting.stream, ratio * first, 1);
  }
  return fluid;
}

TEST(even_and_uneven_steps_converge_at_second_order)
{
  for (int ratio = 1; ratio <= 2; ratio++) {
    Fluid *runs[] = {run_in_pairs(16, ratio), run_in_pairs(32, ratio), run_in_pairs(64, ratio)};
    const double coarse = field_difference(runs[0], runs[1], FIELD_VORTICITY, 0);
    const double fine = field_difference(runs[1], runs[2], FIELD_VORTICITY, 0);
    assert_near(log2(coarse / fine), 2, 0.1);
    for (int n = 0; n < 3; n++) assert_ok(fluid_destroy(&runs[n]));
  }
}

static double circulation(const Fluid *fluid, const PlanarGrid *grid, int level)
{
  double sum = 0;
  for (int j = 1; j < grid->ny; j++)
    for (int i = 1; i < grid->nx; i++) sum += fluid_field_at(fluid, FIELD_VORTICITY, level, i, j, (Vec2){0, 0});
  return sum * pow(planar_spacing(grid, level), 2);
}

/* The largest change in circulation as a vortex goes wholly out of the finest level, and comes back. */
static double circulation_error(int cells)
{
  const PlanarGrid grid = centred_grid(cells, cells, 3);
  const ExactFlow flow = {oseen_vortex, 0.001, {1, 0.2}, {0.5, 0}, 0.15};
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &flow, POISSON_TRIDIAGONAL);
  double error = 0;
  for (int leg = 0; leg < 2; leg++) {
    for (int part = 0; part < 10; part++) {
      advance(fluid, vec2_scale(leg == 0 ? 1 : -1, flow.stream), 0.4 / cells, cells / 4);
      error = fmax(error, fabs(circulation(fluid, &grid, 2) - 1));
    }
    assert_near(circulation(fluid, &grid, 0), leg, 0.05); /* it did leave, and did return */
  }
  assert_ok(fluid_destroy(&fluid));
  return error;
}

TEST(a_vortex_keeps_its_circulation_as_it_leaves_and_enters_a_level)
{
  const double coarse = circulation_error(64), fine = circulation_error(128);
  assert_below(fine, 0.005);
  assert_above(log2(coarse / fine), 1.8);
}

static double rough_vorticity(const ExactFlow *flow, FieldKind kind, Vec2 point, double time)
{
  return 1e-3 * (oseen_vortex(flow, kind, point, time) + noise((int)(99 * point.x), (int)(99 * point.y), 0));
}

TEST(diffusion_is_stable_at_any_step)
{
  const PlanarGrid grid = centred_grid(32, 32, 4);
  for (int power = -1; power <= 4; power++) {
    const double dt = 0.01, alpha = pow(10, power);
    const ExactFlow flow = {rough_vorticity, 2 * alpha * grid.spacing * grid.spacing / dt, {0, 0}, {0.9, 0.3}, 0.2};
    Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &flow, POISSON_TRIDIAGONAL);
    const double start = largest_value(fluid, FIELD_VORTICITY, 0);
    advance(fluid, flow.stream, dt, 500);
    assert_below(largest_value(fluid, FIELD_VORTICITY, 0), start);
    assert_ok(fluid_destroy(&fluid));
  }
}

TEST(the_speed_is_the_vortex_s_and_is_infinite_after_a_blow_up)
{
  const PlanarGrid grid = centred_grid(96, 96, 2);
  const ExactFlow flow = {shielded_vortex, 1e-4, {1, 1}, {0, 0}, 0.25};
  Fluid *fluid = start_flow(PETSC_COMM_WORLD, &grid, &flow, POISSON_TRIDIAGONAL);
  double speed;
  Vertex fastest;
  /* The swirl peaks at √(2/e), at radius/√2, and runs along the stream to the lower right of the centre. */
  assert_ok(fluid_speed(fluid, flow.stream, &speed));
  assert_near(speed, 2 + 2 / sqrt(M_E), 0.01);
  assert_ok(fluid_fastest_vertex(fluid, flow.stream, &fastest));
  assert_int_equal(fastest.i, 48 + 6);
  assert_int_equal(fastest.j, 48 - 6);
  advance(fluid, flow.stream, 1, 30);
  assert_ok(fluid_speed(fluid, flow.stream, &speed));
  assert_true(isinf(speed));
  assert_ok(fluid_destroy(&fluid));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(vorticity_converges_at_second_order),
      cmocka_unit_test(vorticity_converges_at_second_order_on_a_level_s_edge),
      cmocka_unit_test(pressure_converges_at_second_order_at_rest_and_in_a_stream),
      cmocka_unit_test(even_and_uneven_steps_converge_at_second_order),
      cmocka_unit_test(a_vortex_keeps_its_circulation_as_it_leaves_and_enters_a_level),
      cmocka_unit_test(diffusion_is_stable_at_any_step),
      cmocka_unit_test(the_speed_is_the_vortex_s_and_is_infinite_after_a_blow_up),
  };
  return cmocka_run_group_tests(tests, start_parallel_tests, finish_parallel_tests);
}
