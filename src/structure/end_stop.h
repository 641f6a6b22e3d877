/* The end stops of one coordinate. When it reaches one it stays there, with no rebound, for as long as the stop must
 * push:
 *
 *     q⁺ = the limit,     v⁺ = 0,     (the stop's impulse) ≥ 0.
 *
 * The coupler's iteration finds which stops hold, as an active set. One that holds is a damper so stiff that the sign
 * of the little rate that it lets through is that of its impulse. */
#pragma once

#include "base/triplets.h"
#include "body.h"

typedef struct {
  int side;     /* −1 or 1 if the low or the high stop holds, and else 0 */
  int releases; /* in this step */
} Stop;

/* At a step's start, a stop holds if the coordinate rests on it. */
Stop stop_at_start(const Motion *motion, double q, double rate);

/* The coordinate at the step's end, given what it would be with no stops. */
double stop_confine(Stop stop, const Motion *motion, double q);

/* After the trial rate has changed. `q` is as above. Returns whether a stop has caught hold or let go. */
bool stop_update(Stop *stop, const Motion *motion, double q, double rate);

/* Add a stop that holds to R and J, after every other term. `fluid_mass` bounds the fluid's share in J's diagonal. */
void stop_assemble(int unknown, double rate, double fluid_mass, double *residual, Triplets *tangent);
