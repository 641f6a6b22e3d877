/* The residual of the implicit step.
 *
 * A stiff body magnifies an iterate's second-order errors into an impulse λ far from the true one. So the equations are
 * linearised about the λ that the last linear solve expected, as Newton's method would if λ were an unknown too. */
#include "equations.h"
#include "parallel/ranks.h"
#include "structure/advected.h"

static const Vec2 *advected_positions(const Equations *equations)
{
  const Markers *markers = structure_markers(equations->bodies);
  return markers->position + markers->constrained;
}

static Vec2 between(Vec2 start, Vec2 end, double weight)
{
  return vec2_add_scaled(start, weight, vec2_sub(end, start));
}

PetscErrorCode equations_start(Equations *equations, FarField start)
{
  Vec2 *velocities = equations->markers[0], mean_flow;

  PetscFunctionBeginUser;
  equations->transfer.grid.origin = vec2_of(start.origin);
  PetscCall(PetscArraycpy(equations->position, advected_positions(equations), equations->transfer.count));
  PetscCall(midpoint_pack(equations->midpoint, equations->flow));
  PetscCall(transfer_gather_velocities(&equations->transfer, midpoint_packed_psi(equations->midpoint, equations->flow),
                                       velocities));
  PetscCall(midpoint_packed_mean_flow(equations->midpoint, equations->flow, &mean_flow));
  for (int b = 0; b < structure_body_count(equations->bodies); b++) {
    const Body *body = structure_body(equations->bodies, b);
    const int first = body->first_marker - structure_markers(equations->bodies)->constrained;
    for (int m = first; body->advected && m < first + body->marker_count; m++) {
      const Vec2 arm = vec2_sub(equations->position[m], body->frame.origin);
      velocities[m] = body->fills_area ? vec2_add_scaled(body->velocity, body->spin, vec2_perpendicular(arm))
                                       : vec2_add(velocities[m], vec2_add(vec2_of(start.stream), mean_flow));
    }
  }
  equations_to_nodes(equations, velocities, (Vec2){0, 0}, equations->nodes[0]);
  PetscCall(ranks_agree(equations->transfer.comm, equations->nodes[0], (size_t)equations->layout.node_count));
  advected_start(equations->bodies, equations->nodes[0]);
  PetscFunctionReturn(0);
}

PetscErrorCode equations_begin_step(Equations *equations, FarField start, FarField end, double dt, double end_weight)
{
  PetscFunctionBeginUser;
  equations->dt = dt;
  equations->end_weight = end_weight;
  equations->start = start;
  equations->end = end;
  equations->transfer.grid.origin = between(vec2_of(start.origin), vec2_of(end.origin), 0.5);
  PetscCall(midpoint_begin(equations->midpoint));
  PetscCall(midpoint_pack(equations->midpoint, equations->start_flow));
  PetscFunctionReturn(0);
}

void equations_guess(Equations *equations, const double *velocities, const Vec2 *impulses, double *unknowns)
{
  equations->is_guess = true;
  for (int m = 0; m < equations->transfer.count; m++) equations->expected_impulse[m] = impulses[m];
  for (int n = 0; n < equations_local_size(equations); n++)
    unknowns[n] = n < equations->layout.flow_size ? equations->start_flow[n] : 0;
  if (velocities) equations_add_nodes(equations, unknowns, 1, velocities, unknowns);
}

PetscErrorCode equations_solve_flow(Equations *equations, const double *middle, SpreadImpulses impulses, bool is_probe,
                                    double *solved)
{
  const FarField start = equations->start, end = equations->end;
  const Vec2 stream = vec2_add_scaled(between(vec2_of(start.stream), vec2_of(end.stream), 0.5), -1 / equations->dt,
                                      vec2_sub(vec2_of(end.origin), vec2_of(start.origin)));
  Coupler *coupler = equations->coupler;

  PetscFunctionBeginUser;
  PetscCall(midpoint_predict(equations->midpoint, middle, stream, impulses));
  PetscCall(is_probe ? coupler_resolve(coupler, equations->probe_impulses) : coupler_solve(coupler, end));
  PetscCall(fluid_correct(equations->fluid, stencils_of(coupler_stencils(coupler)),
                          is_probe ? equations->probe_impulses : coupler_impulses(coupler)));
  PetscCall(midpoint_pack(equations->midpoint, solved));
  PetscFunctionReturn(0);
}

static void expect_impulses(Equations *equations, const double *mean_velocities)
{
  double *change = equations->mean_velocities;
  for (int n = 0; n < equations->layout.node_count; n++) change[n] = mean_velocities[n] - change[n];
  equations_impulse_change(equations, 1, change, equations->expected_impulse);
  for (int m = 0; m < equations->transfer.count; m++)
    equations->expected_impulse[m] = vec2_add(equations->expected_impulse[m], equations->impulse[m]);
}

/* X̄ and λ, for the mean velocities U. */
static void move_bodies(Equations *equations, const double *mean_velocities)
{
  double *balance = equations->nodes[1];
  const Vec2 *end = advected_positions(equations);

  if (!equations->is_guess) expect_impulses(equations, mean_velocities);
  for (int n = 0; n < equations->layout.node_count; n++) equations->mean_velocities[n] = mean_velocities[n];
  advected_move(equations->bodies, mean_velocities, equations->end_weight, equations->is_guess);
  advected_linearize(equations->bodies, balance, &equations->tangent);
  for (int n = 0; equations->launch && n < equations->layout.node_count; n++) balance[n] -= equations->launch[n];
  equations_to_markers(equations, -1, &equations->reading, balance, equations->impulse);
  equations_to_markers(equations, -equations->dt / 2, &equations->motion, mean_velocities, equations->position);
  for (int m = 0; m < equations->transfer.count; m++) equations->position[m] = vec2_add(equations->position[m], end[m]);
  equations->is_guess = false;
}

SpreadImpulses equations_spread(const Equations *equations, const Vec2 *impulses, Slab circulation)
{
  const Vec2 none = {0, 0};
  SpreadImpulses sum = {circulation, none};
  memset(circulation.values, 0, slab_bytes(circulation));
  for (int m = 0; m < equations->transfer.count; m++) {
    transfer_spread(&equations->transfer, m, jet_of_impulse(impulses[m], none, none), circulation);
    sum.total = vec2_add(sum.total, impulses[m]);
  }
  return sum;
}

static PetscErrorCode solve_about(Equations *equations, const Vec2 *impulses)
{
  equations->is_provisional = impulses != equations->impulse;
  equations->spread = equations_spread(equations, impulses, equations->spread.circulation);
  return equations_solve_flow(equations, equations->middle_flow, equations->spread, false, equations->solved_flow);
}

/* Whether λ is so far off that its flow would throw the coupler's bodies about, and drown the finite differences: by
 * more than its own size, and than the momentum of a cell that moves a cell a step. */
static bool impulses_are_wild(const Equations *equations)
{
  const double cell_momentum = pow(equations->transfer.grid.spacing, 3) / equations->dt;
  double error = 0, size = 0;
  for (int m = 0; m < equations->transfer.count; m++) {
    error += vec2_distance(equations->impulse[m], equations->expected_impulse[m]);
    size += vec2_length(equations->expected_impulse[m]) + cell_momentum;
  }
  return error > size;
}

static PetscErrorCode flow_residual(Equations *equations, const double *unknowns, double *residual)
{
  const int size = equations->layout.flow_size;
  bool wild = impulses_are_wild(equations);

  PetscFunctionBeginUser;
  PetscCall(RANKS_AGREE(equations->transfer.comm, COPY_OF(wild)));
  double *middle = equations->middle_flow, *solved = wild ? equations->flow : equations->solved_flow;
  for (int n = 0; n < size; n++) middle[n] = (equations->start_flow[n] + unknowns[n]) / 2;
  PetscCall(solve_about(equations, wild ? equations->expected_impulse : equations->impulse));
  if (wild)
    PetscCall(equations_solve_flow(
        equations, middle, equations_spread(equations, equations->impulse, equations->circulation), true, solved));
  for (int n = 0; n < size; n++) residual[n] = unknowns[n] - solved[n];
  PetscFunctionReturn(0);
}

static PetscErrorCode advected_residual(Equations *equations, const double *unknowns, double *residual)
{
  const double weight = equations->end_weight;
  const Vec2 stream = between(vec2_of(equations->start.stream), vec2_of(equations->end.stream), weight);
  double *flow = equations->flow, *nodes = equations->nodes[0];
  Vec2 *velocities = equations->markers[0], mean_flow;

  PetscFunctionBeginUser;
  if (equations->transfer.count == 0) PetscFunctionReturn(0);
  for (int n = 0; n < equations->layout.flow_size; n++)
    flow[n] = (1 - weight) * equations->start_flow[n] + weight * unknowns[n];
  PetscCall(
      transfer_gather_jets(&equations->transfer, midpoint_packed_psi(equations->midpoint, flow), equations->jets));
  PetscCall(midpoint_packed_mean_flow(equations->midpoint, flow, &mean_flow));
  for (int m = 0; m < equations->transfer.count; m++) velocities[m] = jet_velocity(equations->jets[m]);
  equations_to_nodes(equations, velocities, vec2_add(stream, mean_flow), nodes);
  equations_add_nodes(equations, unknowns, -1, nodes, residual);
  PetscFunctionReturn(0);
}

PetscErrorCode equations_residual(Equations *equations, const double *unknowns, double *residual)
{
  PetscFunctionBeginUser;
  PetscCall(equations_collect_nodes(equations, unknowns, equations->nodes[0]));
  move_bodies(equations, equations->nodes[0]);
  PetscCall(flow_residual(equations, unknowns, residual));
  PetscCall(advected_residual(equations, unknowns, residual));
  PetscFunctionReturn(0);
}

PetscErrorCode equations_settle(Equations *equations)
{
  return equations->is_provisional ? solve_about(equations, equations->impulse) : 0;
}
