/* Adding to the residual R, its tangent J and the velocity map S, without knowing what a body is mounted on.
 *
 * Every term is stated in the laboratory's axes, for a freedom: one of the body's own unknowns, or the x, y or angle of
 * a point that is held to the body's frame. By d'Alembert's principle, a term for a held point is shared among all the
 * sprung coordinates that move it; if there are none, it is dropped. */
#pragma once

#include "base/triplets.h"
#include "body.h"

typedef struct Link Link;

typedef struct {
  int unknown;           /* counted from the body's first; −1 if held */
  Coordinate coordinate; /* if held */
  Vec2 point;            /* if held: in the body's frame */
} Freedom;

static inline Freedom own_freedom(int unknown)
{
  return (Freedom){.unknown = unknown};
}

static inline Freedom held_freedom(Vec2 point, Coordinate coordinate)
{
  return (Freedom){-1, coordinate, point};
}

typedef struct {
  const Link *link;
  double dt;
  double reach; /* ∂q⁺/∂v⁺ of the body's own unknowns: Δt/2, unless its kind sets another before adding slopes */
  double *residual;
  Triplets *tangent;
} Balance;

/* R[row] += impulse: a change of momentum, or minus Δt times a force that acts on the freedom. */
void balance_add(const Balance *balance, Freedom row, double impulse);

/* The derivatives of what was added to `row`, by the position and by the velocity of `column` at the step's end. */
void balance_add_slope(const Balance *balance, Freedom row, Freedom column, double per_position, double per_velocity);

/* One marker's two rows of S. */
typedef struct {
  const Link *link;
  int marker;
  Triplets *map;
} MarkerRows;

/* The marker's velocity gains `lever` for each unit of the freedom's velocity. */
void marker_rows_add(const MarkerRows *rows, Freedom column, Vec2 lever);
