#include "node_states.h"

#include <string.h>

static NodeState state_create(int count, int size)
{
  double *numbers = ALLOCATE(size, double);
  return (NodeState){(Vec2 *)numbers, (Vec2 *)numbers + count, numbers + 4L * count};
}

static size_t state_bytes(const NodeStates *nodes)
{
  return sizeof(double) * (size_t)nodes->size;
}

static size_t velocity_bytes(const NodeStates *nodes)
{
  return sizeof(Vec2) * (size_t)nodes->count;
}

NodeStates node_states_create(const Link *link, const Vec2 *points, int count, int extra_count)
{
  const int size = 4 * count + extra_count;
  NodeStates nodes = {link, count, size, state_create(count, size), state_create(count, size)};
  for (int n = 0; n < count; n++) nodes.trial.position[n] = frame_position(&link->trial.frame, points[n]);
  node_states_accept(&nodes);
  return nodes;
}

void node_states_destroy(NodeStates *nodes)
{
  free(nodes->accepted.position);
  free(nodes->trial.position);
}

void node_states_move(NodeStates *nodes, const Step *step, const double *velocities)
{
  const NodeState *before = &nodes->accepted, *after = &nodes->trial;
  memcpy(after->velocity, velocities, velocity_bytes(nodes));
  for (int n = 0; n < nodes->count; n++) {
    const Vec2 mean =
        vec2_add_scaled(vec2_scale(1 - step->theta, before->velocity[n]), step->theta, after->velocity[n]);
    after->position[n] = vec2_add_scaled(before->position[n], step->dt, mean);
  }
}

void node_states_initial_velocities(const void *self, double *velocities)
{
  const NodeStates *nodes = self;
  memcpy(velocities, nodes->accepted.velocity, velocity_bytes(nodes));
}

void node_states_set_velocities(void *self, const double *velocities)
{
  NodeStates *nodes = self;
  memcpy(nodes->trial.velocity, velocities, velocity_bytes(nodes));
  node_states_accept(nodes);
}

void node_states_accept(void *self)
{
  NodeStates *nodes = self;
  memcpy(nodes->accepted.position, nodes->trial.position, state_bytes(nodes));
}

void node_states_save(const void *self, double *state)
{
  const NodeStates *nodes = self;
  memcpy(state, nodes->accepted.position, state_bytes(nodes));
}

void node_states_load(void *self, const double *state)
{
  NodeStates *nodes = self;
  memcpy(nodes->trial.position, state, state_bytes(nodes));
  node_states_accept(nodes);
}
