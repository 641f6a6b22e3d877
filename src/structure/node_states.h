/* The accepted and trial states of an advected body whose unknowns are its nodes' velocities, two for each node. The
 * nodes move by the θ-method: x⁺ = x + Δt·((1 − θ)·v + θ·v⁺). */
#pragma once

#include "tree.h"

/* One block of numbers, which starts at `position` and is saved as it is. */
typedef struct {
  Vec2 *position, *velocity;
  double *extra; /* whatever else the kind keeps with a state */
} NodeState;

typedef struct {
  const Link *link;
  int count; /* of nodes */
  int size;  /* the numbers in one state */
  NodeState accepted, trial;
} NodeStates;

/* At rest, at these points of the link's frame. */
NodeStates node_states_create(const Link *link, const Vec2 *points, int count, int extra_count);
void node_states_destroy(NodeStates *nodes);

/* Set the trial positions and velocities from v⁺. */
void node_states_move(NodeStates *nodes, const Step *step, const double *velocities);

/* These go straight into the DeformableKind of a body whose first member is its NodeStates. */
void node_states_initial_velocities(const void *self, double *velocities);
void node_states_set_velocities(void *self, const double *velocities);
void node_states_accept(void *self);
void node_states_save(const void *self, double *state);
void node_states_load(void *self, const double *state);
