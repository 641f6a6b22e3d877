/* One corotational Euler–Bernoulli element, in the laboratory (Crisfield 1991, chapter 7). Its freedoms are the x, y
 * and angle of each of its two nodes, and then those of the beam's frame, which its damping pushes against. */
#pragma once

#include "beam_mesh.h"
#include "body.h"

enum { NODE_FREEDOMS = 2 * COORDINATE_COUNT, ELEMENT_FREEDOMS = 3 * COORDINATE_COUNT };

/* A node's angle is how far its material has turned from the shape as given. */
typedef struct {
  double q[ELEMENT_FREEDOMS], v[ELEMENT_FREEDOMS];
  Vec2 direction[2]; /* of the nodes' angles */
} ElementState;

/* A term for each freedom, and its derivatives. Start one as {0}. */
typedef struct {
  double value[ELEMENT_FREEDOMS];
  double per_position[ELEMENT_FREEDOMS][ELEMENT_FREEDOMS], per_velocity[ELEMENT_FREEDOMS][ELEMENT_FREEDOMS];
} ElementTerms;

typedef struct {
  Vec2 position, velocity;
  Vec2 lever[ELEMENT_FREEDOMS]; /* ∂position/∂q */
} PointMotion;

PointMotion element_point(const MaterialPoint *point, const ElementState *state);

typedef struct {
  double chord;            /* its length */
  double stretch, bend[2]; /* the growth in length along the curve, and each end's turn relative to the chord */
  double bowing[2];        /* ∂stretch/∂bend */
  double along[NODE_FREEDOMS], across[NODE_FREEDOMS]; /* ∂(chord's length)/∂q, and ∂(chord's angle)/∂q */
  double stretch_slope[NODE_FREEDOMS], bend_slope[2][NODE_FREEDOMS];
} ElementStrain;

ElementStrain element_strain(const ElementShape *shape, const ElementState *state);

/* Add the gradient of the elastic energy. `tension` sets the geometric stiffness, and need not match
 * the stretch yet. */
void element_add_elasticity(const ElementShape *shape, const ElementStrain *strain, const BeamSpec *material,
                            double tension, ElementTerms *forces);

/* Add the resistance c·(u − u_frame) of a point with damping c. */
void element_add_damping(const MaterialPoint *point, double damping, const ElementState *state, ElementTerms *forces);

/* Add m(u⁺ − u − fall) for a point of mass m, where `fall` is Δt·g. */
void element_add_inertia(const MaterialPoint *point, double mass, Vec2 fall, const ElementState *before,
                         const ElementState *after, ElementTerms *impulses);
