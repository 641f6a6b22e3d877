/* Whether the fluid that the sides let in has a way out, past the bodies that stand on them. */
#pragma once

#include "case/case.h"
#include "structure/structure.h"

void preflight_check_sides(const Case *spec, const Structure *structure, Diagnostics *found);

/* The same at one time, for the flow that comes from afar, through the inflows or along a periodic axis. Messages start
 * with `subject`. */
void preflight_check_sides_at(const Case *spec, const Structure *structure, double time, const char *subject,
                              Location where, Diagnostics *found);

/* The fixed, solid body that stands on a side and holds a place; or NULL. */
const Body *body_covering(const Structure *structure, Vector place);
