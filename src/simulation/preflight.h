/* What can be known of a case before its first step. Knows no MPI. */
#pragma once

#include "case/case.h"
#include "structure/measures.h"

/* The case's bodies at time 0. The caller destroys them. */
Structure *preflight_structure(const Case *spec);

/* Add an error for each body that starts, or is driven, off the finest level, out of the sub-domain or into another
 * body, and for each function of time that is not finite during the run. */
void preflight_check(const Case *spec, Diagnostics *found);

/* The freestream at a time. */
Vector preflight_freestream(const Case *spec, double time);

/* A first guess at the largest |u| + |v| on the finest level, relative to the grid. The first is 0 if nothing
 * in the case suggests one, and the second is then the reference velocity. */
double preflight_known_speed(const Case *spec);
double preflight_speed(const Case *spec);

/* The largest speed at which a body makes way through the fluid over the whole run, swings to and fro aside. */
double preflight_travel_speed(const Case *spec);

/* If a body has strayed off the finest level, whose origin is now `grid_origin`, or out of the sub-domain, or has
 * touched another: a message with the bodies, the place and the remedy, for the caller to free. Else NULL. */
char *bodies_find_trouble(const Case *spec, Structure *structure, Vector grid_origin);
