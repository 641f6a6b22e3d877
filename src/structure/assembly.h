/* The residual assembly: adding to R, its tangent J and the velocity map S, without knowing what a body is mounted on.
 *
 * Every term is stated in the laboratory's axes, for a degree of freedom: one of a body's own unknowns, or the x, y or
 * angle of a point that is held to a body's frame. By d'Alembert's principle, a term for a held point is shared among
 * all the sprung coordinates q that move it, each by its Jacobian column ∂x/∂q. If there are none, it is dropped.
 *
 * A degree of freedom names its own body, so a term may have its row on one body and its column on another. */
#pragma once

#include "base/triplets.h"
#include "body.h"

typedef struct Link Link;

typedef struct {
  double time, dt;    /* it runs from time to time + dt */
  double previous_dt; /* equal to dt on the first step */
  double theta;       /* θ: the weight of the step's end in the travel and the strains of advected bodies */
} Step;

typedef struct {
  const Link *link;
  int unknown;           /* counted from the body's first; −1 if held */
  Coordinate coordinate; /* if held */
  Vec2 point;            /* if held: in the body's frame */
} DegreeOfFreedom;

static inline DegreeOfFreedom own_dof(const Link *link, int unknown)
{
  return (DegreeOfFreedom){.link = link, .unknown = unknown};
}

static inline DegreeOfFreedom held_dof(const Link *link, Vec2 point, Coordinate coordinate)
{
  return (DegreeOfFreedom){link, -1, coordinate, point};
}

/* The system of the bodies that the coupler solves for, or that of the advected ones. */
typedef struct {
  const Step *step;
  int first_unknown; /* the one among the structure's that is this system's row and column 0 */
  double *residual;
  Triplets *tangent;
} ResidualAssembly;

/* R[row] += impulse: a change of momentum, or minus Δt times a force that acts on the degree of freedom. */
void assembly_add(const ResidualAssembly *assembly, DegreeOfFreedom row, double impulse);

/* The derivatives of what was added to `row`, by the position and by the velocity of `column` at the step's end. */
void assembly_add_slope(const ResidualAssembly *assembly, DegreeOfFreedom row, DegreeOfFreedom column,
                        double per_position, double per_velocity);

/* One marker's two rows of S. */
typedef struct {
  int marker;
  int first_unknown; /* as in ResidualAssembly */
  Triplets *map;
} MarkerRows;

/* The marker's velocity gains `jacobian` for each unit of the degree of freedom's. */
void marker_rows_add(const MarkerRows *rows, DegreeOfFreedom column, Vec2 jacobian);

/* The marker moves with this point of a body's frame. */
void marker_rows_add_held(const MarkerRows *rows, const Link *link, Vec2 point);
