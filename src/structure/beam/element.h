/* One corotational Euler–Bernoulli element, in the laboratory (Crisfield 1991, chapter 7). Its degrees of freedom are
 * the x, y and angle of each of its two nodes, and then those of the beam's frame, which its damping pushes against. */
#pragma once

#include "mesh.h"
#include "structure/body.h"

enum { NODE_DOFS = 2 * PLANAR_COORDINATES, ELEMENT_DOFS = 3 * PLANAR_COORDINATES };

/* A node's angle is how far its material has turned from the shape as given. */
typedef struct {
  double q[ELEMENT_DOFS], v[ELEMENT_DOFS];
  Vec2 direction[2]; /* of the nodes' angles */
} ElementState;

/* A term for each degree of freedom, and its derivatives. Start one as {0}. */
typedef struct {
  double value[ELEMENT_DOFS];
  double per_position[ELEMENT_DOFS][ELEMENT_DOFS], per_velocity[ELEMENT_DOFS][ELEMENT_DOFS];
} ElementTerms;

typedef struct {
  Vec2 position, velocity;
  Vec2 jacobian[ELEMENT_DOFS]; /* the columns ∂position/∂q */
} PointMotion;

PointMotion element_point(const MaterialPoint *point, const ElementState *state);

typedef struct {
  double chord;            /* its length */
  double stretch, bend[2]; /* the growth in length along the curve, and each end's turn relative to the chord */
  double bowing[2];        /* ∂stretch/∂bend */
  double along[NODE_DOFS], across[NODE_DOFS]; /* ∂(chord's length)/∂q, and ∂(chord's angle)/∂q */
  double stretch_slope[NODE_DOFS], bend_slope[2][NODE_DOFS];
} ElementStrain;

ElementStrain element_strain(const ElementShape *shape, const ElementState *state);

/* The moment at end i is (EI/L)·Σ stiffness[i][j]·bend[j] − active_moment[i], where EI is the beam's mean. */
typedef struct {
  double stiffness[2][2];
  double active_moment[2];
} ElementBending;

/* These integrate along an element, from its Gauss points. */
void element_find_stiffness(const GaussPoint *points, const BeamSpec *material, ElementBending *bending);
void element_find_active_moments(const GaussPoint *points, const BeamSpec *material, double time,
                                 ElementBending *bending);

/* A property at an arc length, as a multiple of its mean. */
double profile_at(BeamProfile profile, double arc);

/* Add the gradient of the elastic energy. `tension` sets the geometric stiffness, and need not match
 * the stretch yet. */
void element_add_elasticity(const ElementShape *shape, const ElementStrain *strain, const BeamSpec *material,
                            const ElementBending *bending, double tension, ElementTerms *forces);

/* Add the resistance c·(u − u_frame) of a point with damping c. */
void element_add_damping(const MaterialPoint *point, double damping, const ElementState *state, ElementTerms *forces);

/* Add m(u⁺ − u − fall) for a point of mass m, where `fall` is Δt·g. */
void element_add_inertia(const MaterialPoint *point, double mass, Vec2 fall, const ElementState *before,
                         const ElementState *after, ElementTerms *impulses);

/* Add the change in momentum for an energy of ½·inertia·(dε/dt)² in each unit of length, where ε is the axial strain.
 * Its derivative by position is left out, since EA's outweighs it. */
void element_add_stretching_inertia(const ElementShape *shape, double inertia, const ElementState *before,
                                    const ElementState *after, ElementTerms *impulses);
