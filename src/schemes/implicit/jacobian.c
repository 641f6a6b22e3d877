/* The implicit step's Jacobian, as products, and its preconditioner. The bodies' part is exact, and the flow's is a
 * finite difference of one flow solve. */
#include <float.h>

#include "equations.h"
#include "parallel/ranks.h"

/* How many cells a step the change in a finite difference amounts to. Φ is linear but for advection, whose error is of
 * this relative size, so it need not be so small that rounding shows. */
static const double PROBE_CFL = 1e-5;

static PetscErrorCode choose_difference(const Equations *equations, const double *change, double *epsilon)
{
  double squares = DBL_MIN;

  PetscFunctionBeginUser;
  for (int n = equations_local_size(equations); n-- > 0;) squares += change[n] * change[n];
  PetscCall(ranks_sum(equations->transfer.comm, &squares, 1));
  *epsilon = PROBE_CFL * equations->transfer.grid.spacing / equations->dt * equations->layout.unit / sqrt(squares);
  PetscFunctionReturn(0);
}

/* The spread impulses, plus ε times their derivative along δU, under which the markers shift by `shifts`. */
static SpreadImpulses spread_changed(Equations *equations, double epsilon, const double *change, const Vec2 *shifts)
{
  SpreadImpulses changed = {equations->circulation, equations->spread.total};
  Vec2 *added = equations->markers[0];

  equations_impulse_change(equations, epsilon, change, added);
  memcpy(changed.circulation.values, equations->spread.circulation.values, slab_bytes(changed.circulation));
  for (int m = 0; m < equations->transfer.count; m++) {
    const Jet amounts = jet_of_impulse(added[m], equations->expected_impulse[m], vec2_scale(epsilon, shifts[m]));
    transfer_spread(&equations->transfer, m, amounts, changed.circulation);
    changed.total = vec2_add(changed.total, added[m]);
  }
  return changed;
}

PetscErrorCode equations_multiply(Equations *equations, const double *change, double *product)
{
  const int flow_size = equations->layout.flow_size;
  double *flow = equations->flow, *nodes = equations->nodes[0];
  Vec2 *shifts = equations->markers[1];
  double epsilon = 1;

  PetscFunctionBeginUser;
  PetscCall(choose_difference(equations, change, &epsilon));
  PetscCall(equations_collect_nodes(equations, change, nodes));
  equations_to_markers(equations, equations->shift_time, &equations->motion, nodes, shifts);
  for (int n = 0; n < flow_size; n++) flow[n] = equations->middle_flow[n] + epsilon / 2 * change[n];
  PetscCall(equations_solve_flow(equations, flow, spread_changed(equations, epsilon, nodes, shifts), true, flow));
  for (int n = 0; n < flow_size; n++) product[n] = change[n] - (flow[n] - equations->solved_flow[n]) / epsilon;

  PetscCall(equations_read_flow(equations, change, (Vec2){0, 0}, nodes));
  equations_add_nodes(equations, change, -equations->end_weight, nodes, product);
  for (int m = 0; m < equations->transfer.count; m++) shifts[m] = jet_velocity_change(equations->jets[m], shifts[m]);
  equations_to_nodes(equations, shifts, (Vec2){0, 0}, nodes);
  equations_add_nodes(equations, product, -1, nodes, product);
  PetscFunctionReturn(0);
}

PetscErrorCode equations_factor_band(Equations *equations)
{
  const BandProblem problem = {.transfer = &equations->transfer,
                               .unknowns = equations->layout.node_count,
                               .motion = &equations->motion,
                               .reading = &equations->reading,
                               .tangent = &equations->tangent,
                               .impulse = equations->expected_impulse,
                               .reach = equations->end_weight * equations->shift_time,
                               .alpha = fluid_diffusion_number(equations->fluid)};

  PetscFunctionBeginUser;
  PetscCall(stiffness_filter_destroy(&equations->filter));
  PetscCall(band_destroy(&equations->band));
  PetscCall(band_create(&problem, &equations->band));
  PetscFunctionReturn(0);
}

PetscErrorCode equations_factor_filter(Equations *equations)
{
  PetscFunctionBeginUser;
  PetscCall(stiffness_filter_destroy(&equations->filter));
  if (equations->transfer.count == 0) PetscFunctionReturn(0);
  PetscCall(stiffness_filter_create(&equations->transfer, equations->layout.node_count, &equations->tangent,
                                    fluid_diffusion_number(equations->fluid), &equations->filter));
  PetscFunctionReturn(0);
}

/* δU = filter(r₂ + θ·G r₁), where `read` is G r₁. */
static PetscErrorCode filter_nodes(Equations *equations, const double *residual, const double *read, double *change)
{
  double *nodes = equations->nodes[1];

  PetscFunctionBeginUser;
  PetscCall(equations_collect_nodes(equations, residual, nodes));
  for (int n = 0; n < equations->layout.node_count; n++) nodes[n] += equations->end_weight * read[n];
  PetscCall(stiffness_filter_apply(equations->filter, nodes));
  for (int n = equations->layout.flow_size; n < equations_local_size(equations); n++) change[n] = 0;
  equations_add_nodes(equations, change, 1, nodes, change);
  PetscFunctionReturn(0);
}

/* In band.h's terms, and without advection and the flow's gradient at the markers, a change satisfies
 *
 *     δs + A⁻¹W δU/θ = r₁,     δU − θ·G δs = r₂,     so     δs = r₁ − (A + W·G)⁻¹ W (G r₁ + r₂/θ). */
PetscErrorCode equations_precondition(Equations *equations, const double *residual, double *change)
{
  double *read = equations->nodes[0], *slip = equations->nodes[1];

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(change, residual, equations->layout.flow_size));
  PetscCall(equations_read_flow(equations, change, (Vec2){0, 0}, read));
  if (equations->filter) PetscFunctionReturn(filter_nodes(equations, residual, read, change));
  if (equations->band) {
    PetscCall(equations_collect_nodes(equations, residual, slip));
    for (int n = 0; n < equations->layout.node_count; n++) read[n] += slip[n] / equations->end_weight;
    PetscCall(band_relax(equations->band, read, midpoint_packed_psi(equations->midpoint, change)));
    PetscCall(equations_read_flow(equations, change, (Vec2){0, 0}, read));
  }
  equations_add_nodes(equations, residual, equations->end_weight, read, change);
  PetscFunctionReturn(0);
}
