/* The resistance of a film that is too thin for the grid. By Reynolds's equation, a film of thickness h(x) that closes
 * at a unit speed has the pressure
 *
 *     dp/dx = −12μ·w·(x − x̄),     x̄ = ∫w·x dx / ∫w dx,     w = 1/h³.
 *
 * The grid itself gives the part that a film of thickness H would, so here w = 1/h³ − 1/H³ where that is positive. The
 * surfaces are rough: h counts as no less than their roughness, which lets them touch. */
#pragma once

#include "gaps.h"

/* H, in cells: between two bodies, and beside a no-slip side, where the kernel is cut short. With these a cylinder's
 * resistance follows the exact one in creeping flow. */
#define RESOLVED_GAP 1.0
#define RESOLVED_WALL_GAP 1.5

typedef struct {
  const GapSample *samples; /* one run */
  int count;
  double viscosity, roughness, resolved_gap;
  bool is_mirrored; /* a slip side is the middle of a film twice as thick */
} Film;

/* The force for each unit of closing speed, once the gap is everywhere wider by `opening`. If `shares` is not NULL, it
 * gets each sample's part of that. */
double film_resistance(const Film *film, double opening, double *shares);

/* The impulse that the film takes as it closes by `distance`. */
double film_impulse(const Film *film, double distance);

/* The centre of pressure, from those shares and their sum. */
GapSample film_centre(const Encounter *encounter, const Film *film, const double *shares, double resistance);
