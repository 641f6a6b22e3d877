/* What a beam's files share. */
#pragma once

#include "beam_element.h"
#include "deformable.h"

/* A node at one time, in the laboratory. `force` is the elastic and viscous resistance, found when a
 * state is accepted. */
typedef struct {
  double q[COORDINATE_COUNT], v[COORDINATE_COUNT], force[COORDINATE_COUNT];
  Vec2 direction; /* of its angle */
} Node;

enum { NODE_NUMBERS = sizeof(Node) / sizeof(double) };

typedef struct {
  double stretch, bend[2];
} StrainRate;

typedef struct {
  BeamSpec material; /* with its stretching filled in */
  /* Kelvin–Voigt damping of vibrations that are not physical: each stress follows ε + τ·dε/dt, with these τ. */
  double stretching_lag, bending_lag;
  BeamMesh mesh;
  Vec2 gravity;
  const Frame *frame;
  int node_count; /* the frame counts as a last node, held in every way */
  Freedom (*freedoms)[COORDINATE_COUNT];
  Node *past, *accepted, *trial;
  Node *last_trial;                   /* scratch for beam_move */
  double *tension, *accepted_tension; /* of each element */
  double end_rate;                    /* over the step, a strain's rate is this times its value at the end, */
  StrainRate *known_rate;             /* less this, for each element */
} Beam;

/* The node that one of an element's freedoms belongs to. */
static inline int beam_node(const Beam *beam, int element, int freedom)
{
  return freedom < NODE_FREEDOMS ? element + freedom / COORDINATE_COUNT : beam->node_count - 1;
}

static inline Freedom beam_freedom(const Beam *beam, int element, int freedom)
{
  return beam->freedoms[beam_node(beam, element, freedom)][freedom % COORDINATE_COUNT];
}

ElementState beam_element_state(const Beam *beam, const Node *nodes, int element);

/* A node that moves rigidly with the frame, from this point of it. */
Node node_on_frame(const Frame *frame, Vec2 point);

/* The functions of DeformableKind that advance it. */
void beam_move(void *self, const Step *step, const double *velocities, bool is_prediction);
void beam_add_balance(const void *self, const Step *step, Balance *balance);
void beam_accept(void *self);
