/* A guess at the fastest flow of a run, from the case alone. Knows no MPI. */
#pragma once

#include "case/case.h"

/* A first guess at the largest |u| + |v| on the finest level, relative to the grid. The first is 0 if nothing
 * in the case suggests one, and the second is then the reference velocity. */
double preflight_known_speed(const Case *spec);
double preflight_speed(const Case *spec);

/* The largest speed at which a body makes way through the fluid over the whole run, swings to and fro aside. */
double preflight_travel_speed(const Case *spec);
