/* The equations of an implicit midpoint step (Mori & Peskin 2008, Eqs. 96–99), for Newton's method. The unknowns are
 * the flow s⁺ at the step's end and the advected bodies' mean velocities U. A bar marks the middle of the step:
 *
 *     s⁺ − Φ(s̄, E(X̄)ᵀ λ(U)) = 0,     U − P·E(X̄)·ū = 0.
 *
 * Φ is one flow solve, which the coupler's bodies take part in as they do in an explicit step. The flow's equation is
 * thus already preconditioned. Functions that return an error code are collective. */
#pragma once

#include "coupling/coupler.h"
#include "flow/streamfunction/band.h"
#include "flow/streamfunction/marker_stencils.h"
#include "flow/streamfunction/midpoint.h"
#include "stiffness_filter.h"

/* A vector of unknowns holds this rank's packed flow, then its share of U, scaled to weigh as much. */
typedef struct {
  int flow_size, node_count; /* the latter counts all of U */
  int *node_counts, *node_offsets;
  int rank;
  double unit;       /* about the norm at unit speed */
  double node_scale; /* an entry over its velocity */
} Layout;

typedef struct {
  Fluid *fluid;
  Structure *bodies;
  Coupler *coupler;
  Midpoint *midpoint;
  Layout layout;
  Triplets motion, reading; /* S and Pᵀ */

  /* The step. */
  double dt;
  double end_weight; /* θ: in ū and U, the end of the step counts θ and its start 1 − θ */
  FarField start, end;
  double *start_flow;
  const double *launch; /* in the first step, the impulse of implicit_launch.h; else NULL */

  /* The last iterate, about which the equations are linearised. */
  bool is_guess;
  double *middle_flow, *mean_velocities; /* s̄ and U */
  Vec2 *position;                        /* X̄ */
  Transfer transfer;                     /* at X̄ */
  Jet *jets;                             /* of ū */
  Vec2 *impulse, *expected_impulse;      /* λ, and what the linear equations before it gave for λ */
  Triplets tangent;
  SpreadImpulses spread; /* one of the two impulses, */
  double *solved_flow;   /* and Φ for it */
  bool is_provisional;   /* whether that was the expected one */

  double shift_time; /* ∂X̄/∂U in the Jacobian: Δt/2, or 0 to hold the markers in place */

  /* The preconditioner has at most one of these. */
  StiffnessFilter *filter;
  Band *band;

  /* Scratch. */
  double *flow, *nodes[2], *probe_impulses;
  Vec2 *markers[2];
  Slab circulation;
} Equations;

PetscErrorCode equations_create(MPI_Comm comm, const PlanarGrid *grid, Fluid *fluid, Structure *bodies,
                                Coupler *coupler, Equations *equations);
PetscErrorCode equations_destroy(Equations *equations);

/* At time 0: give fibres the velocity of the flow, and solids that of their frames. */
PetscErrorCode equations_start(Equations *equations, FarField start);

/* Begin a step from the present flow. */
PetscErrorCode equations_begin_step(Equations *equations, FarField start, FarField end, double dt, double end_weight);

/* The unknowns for an unchanged flow and these U, at which λ is expected to be `impulses`. */
void equations_guess(Equations *equations, const double *velocities, const Vec2 *impulses, double *unknowns);
PetscErrorCode equations_residual(Equations *equations, const double *unknowns, double *residual);

/* Straight after a residual: leave the fluid and the bodies in the state that its unknowns lead to. */
PetscErrorCode equations_settle(Equations *equations);

/* The Jacobian at the last residual's unknowns, times a change. */
PetscErrorCode equations_multiply(Equations *equations, const double *change, double *product);

/* Factor the preconditioner for the last residual's unknowns. Once there is a band, there is no going back. */
PetscErrorCode equations_factor_filter(Equations *equations);
PetscErrorCode equations_factor_band(Equations *equations);
PetscErrorCode equations_precondition(Equations *equations, const double *residual, double *change);

/* The rest are the pieces that those share. */
int equations_local_size(const Equations *equations);

/* All of U, from the ranks' shares of a vector. */
PetscErrorCode equations_collect_nodes(const Equations *equations, const double *vector, double *nodes);

/* The share of U in `sum` = that in `vector` + factor·nodes. */
void equations_add_nodes(const Equations *equations, const double *vector, double factor, const double *nodes,
                         double *sum);

/* markers = factor·map·nodes; and nodes = P·(velocities + uniform), which spoils the velocities. */
void equations_to_markers(const Equations *equations, double factor, const Triplets *map, const double *nodes,
                          Vec2 *markers);
void equations_to_nodes(const Equations *equations, Vec2 *velocities, Vec2 uniform, double *nodes);

/* nodes = P·E·(a packed flow + a stream). It uses markers[0]. */
PetscErrorCode equations_read_flow(const Equations *equations, const double *flow, Vec2 stream, double *nodes);

/* impulses = factor·(∂λ/∂U)·change. It uses nodes[1]. */
void equations_impulse_change(const Equations *equations, double factor, const double *change, Vec2 *impulses);

/* The markers' impulses, spread into `circulation`. */
SpreadImpulses equations_spread(const Equations *equations, const Vec2 *impulses, Slab circulation);

/* Φ, which may overwrite `middle`. In a probe the coupler's bodies respond linearly, and do not move. */
PetscErrorCode equations_solve_flow(Equations *equations, const double *middle, SpreadImpulses impulses, bool is_probe,
                                    double *solved);

static inline size_t slab_bytes(Slab slab)
{
  return sizeof(double) * (size_t)slab.row_count * (size_t)slab.columns;
}
