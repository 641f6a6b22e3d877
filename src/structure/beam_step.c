/* A beam's step (Nair & Goza 2022, Eqs. 11, 12 and 39), with a mean over three times in place of Newmark's over two:
 *
 *     q⁺ = q + Δt·⟨v⟩,    R = M(v⁺ − v) + Δt·⟨f⟩,    ⟨x⟩ = 9/16·x⁺ + 3/8·x + 1/16·x⁻.
 *
 * That is second order and A-stable too, but a mode too fast for the step shrinks to a third each step instead of
 * ringing for ever (the modified Crank–Nicolson rule of Ascher, Ruuth & Wetton 1995). */
#include <string.h>

#include "beam_state.h"

typedef struct {
  double trial, accepted, past;
} Weights;

/* They stay centred on mid-step when Δt changes. */
static Weights weights_of(const Step *step)
{
  const double past = step->dt / step->previous_dt / 16;
  return (Weights){9.0 / 16, 7.0 / 16 - past, past};
}

ElementState beam_element_state(const Beam *beam, const Node *nodes, int element)
{
  ElementState state = {.direction = {nodes[element].direction, nodes[element + 1].direction}};
  for (int i = 0; i < ELEMENT_FREEDOMS; i++) {
    const Node *node = &nodes[beam_node(beam, element, i)];
    state.q[i] = node->q[i % COORDINATE_COUNT];
    state.v[i] = node->v[i % COORDINATE_COUNT];
  }
  return state;
}

Node node_on_frame(const Frame *frame, Vec2 point)
{
  const Vec2 position = frame_position(frame, point), velocity = frame_velocity(frame, point);
  return (Node){.q = {position.x, position.y, frame->pose.angle},
                .v = {velocity.x, velocity.y, frame->spin},
                .direction = frame->direction};
}

static Node move_node(const Beam *beam, int n, const Step *step, const double *velocities)
{
  const Weights w = weights_of(step);
  const Node *accepted = &beam->accepted[n], *past = &beam->past[n];
  Node node = node_on_frame(beam->frame, beam->freedoms[n][COORDINATE_X].point);
  for (Coordinate c = 0; c < COORDINATE_COUNT; c++) {
    const int unknown = beam->freedoms[n][c].unknown;
    if (unknown < 0) continue;
    node.v[c] = velocities[unknown];
    node.q[c] = accepted->q[c] + step->dt * (w.trial * node.v[c] + w.accepted * accepted->v[c] + w.past * past->v[c]);
  }
  node.direction = vec2_direction(node.q[COORDINATE_ANGLE]);
  return node;
}

/* A damped stress follows ε + τ·dε/dt. By the backward difference of second order, dε/dt = end_rate·ε − (a part that is
 * known when the step begins). So it is the stress of a stiffer material, under a strain less that part. */
static void begin_damping(Beam *beam, const Step *step)
{
  const double ratio = step->dt / step->previous_dt;
  const double start_rate = (1 + ratio) / step->dt, past_rate = ratio * ratio / (1 + ratio) / step->dt;
  beam->end_rate = start_rate - past_rate;
  for (int e = 0; e < beam->mesh.element_count; e++) {
    const ElementState start_state = beam_element_state(beam, beam->accepted, e),
                       past_state = beam_element_state(beam, beam->past, e);
    const ElementStrain start = element_strain(&beam->mesh.elements[e], &start_state),
                        past = element_strain(&beam->mesh.elements[e], &past_state);
    beam->known_rate[e].stretch = start_rate * start.stretch - past_rate * past.stretch;
    for (int end = 0; end < 2; end++)
      beam->known_rate[e].bend[end] = start_rate * start.bend[end] - past_rate * past.bend[end];
  }
}

static BeamSpec damped_material(const Beam *beam)
{
  BeamSpec material = beam->material;
  material.stretching *= 1 + beam->stretching_lag * beam->end_rate;
  material.bending *= 1 + beam->bending_lag * beam->end_rate;
  return material;
}

static ElementStrain damped_strain(const Beam *beam, int e, const ElementState *state)
{
  const StrainRate *known = &beam->known_rate[e];
  ElementStrain strain = element_strain(&beam->mesh.elements[e], state);
  strain.stretch -= beam->stretching_lag / (1 + beam->stretching_lag * beam->end_rate) * known->stretch;
  for (int end = 0; end < 2; end++)
    strain.bend[end] -= beam->bending_lag / (1 + beam->bending_lag * beam->end_rate) * known->bend[end];
  return strain;
}

/* The tension is an unknown of Newton's method in its own right, eliminated element by element. Taken from the trial
 * stretch instead, it would be wildly wrong in a stiff beam until the very end (Magisano, Leonetti & Garcea 2017). */
static double next_tension(const Beam *beam, int e)
{
  const ElementState last = beam_element_state(beam, beam->last_trial, e),
                     now = beam_element_state(beam, beam->trial, e);
  const ElementStrain strain = damped_strain(beam, e, &last);
  double stretch = strain.stretch;
  for (int i = 0; i < NODE_FREEDOMS; i++) stretch += strain.stretch_slope[i] * (now.q[i] - last.q[i]);
  return damped_material(beam).stretching * stretch / beam->mesh.elements[e].length;
}

void beam_move(void *self, const Step *step, const double *velocities, bool is_prediction)
{
  Beam *beam = self;
  if (is_prediction) begin_damping(beam, step);
  memcpy(beam->last_trial, beam->trial, beam->node_count * sizeof(Node));
  for (int n = 0; n < beam->node_count; n++) beam->trial[n] = move_node(beam, n, step, velocities);
  for (int e = 0; e < beam->mesh.element_count; e++)
    beam->tension[e] = is_prediction ? beam->accepted_tension[e] : next_tension(beam, e);
}

static void add_resistance(const Beam *beam, int e, const BeamSpec *material, const ElementState *state,
                           const ElementStrain *strain, ElementTerms *forces)
{
  element_add_elasticity(&beam->mesh.elements[e], strain, material, beam->tension[e], forces);
  if (beam->material.damping == 0) return;
  for (const GaussPoint *g = beam->mesh.quadrature[e]; g < beam->mesh.quadrature[e] + GAUSS_POINTS; g++)
    element_add_damping(&g->point, beam->material.damping * g->length, state, forces);
}

static void add_element(const Beam *beam, int e, const Step *step, const Balance *balance)
{
  const ElementState before = beam_element_state(beam, beam->accepted, e),
                     after = beam_element_state(beam, beam->trial, e);
  const ElementStrain strain = damped_strain(beam, e, &after);
  const BeamSpec material = damped_material(beam);
  const Vec2 fall = vec2_scale(step->dt, beam->gravity);
  ElementTerms forces = {0}, impulses = {0};
  add_resistance(beam, e, &material, &after, &strain, &forces);
  for (const GaussPoint *g = beam->mesh.quadrature[e]; g < beam->mesh.quadrature[e] + GAUSS_POINTS; g++)
    element_add_inertia(&g->point, beam->material.mass * g->length, fall, &before, &after, &impulses);

  const double span = step->dt * weights_of(step).trial;
  const int count = beam->material.damping == 0 ? NODE_FREEDOMS : ELEMENT_FREEDOMS;
  for (int i = 0; i < count; i++) {
    const Freedom row = beam_freedom(beam, e, i);
    balance_add(balance, row, impulses.value[i] + span * forces.value[i]);
    for (int j = 0; j < count; j++)
      balance_add_slope(balance, row, beam_freedom(beam, e, j),
                        impulses.per_position[i][j] + span * forces.per_position[i][j],
                        impulses.per_velocity[i][j] + span * forces.per_velocity[i][j]);
  }
}

void beam_add_balance(const void *self, const Step *step, Balance *balance)
{
  const Beam *beam = self;
  const Weights w = weights_of(step);
  balance->reach = step->dt * w.trial;
  for (int e = 0; e < beam->mesh.element_count; e++) add_element(beam, e, step, balance);
  for (int n = 0; n < beam->node_count; n++)
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
      balance_add(balance, beam->freedoms[n][c],
                  step->dt * (w.accepted * beam->accepted[n].force[c] + w.past * beam->past[n].force[c]));

  const Freedom *tip = beam->freedoms[beam->mesh.element_count];
  balance_add(balance, tip[COORDINATE_X], -step->dt * beam->material.tip_load.x);
  balance_add(balance, tip[COORDINATE_Y], -step->dt * beam->material.tip_load.y);
}

void beam_accept(void *self)
{
  Beam *beam = self;
  const BeamSpec material = damped_material(beam);
  for (int e = 0; e < beam->mesh.element_count; e++) {
    const ElementState state = beam_element_state(beam, beam->trial, e);
    ElementStrain strain = damped_strain(beam, e, &state);
    /* Newton's tension is the one that balanced the step. The stretch has its last error magnified by EA. */
    strain.stretch = beam->tension[e] * beam->mesh.elements[e].length / material.stretching;
    ElementTerms forces = {0};
    add_resistance(beam, e, &material, &state, &strain, &forces);
    for (int i = 0; i < ELEMENT_FREEDOMS; i++)
      beam->trial[beam_node(beam, e, i)].force[i % COORDINATE_COUNT] += forces.value[i];
    beam->accepted_tension[e] = beam->tension[e];
  }
  memcpy(beam->past, beam->accepted, beam->node_count * sizeof(Node));
  memcpy(beam->accepted, beam->trial, beam->node_count * sizeof(Node));
}
