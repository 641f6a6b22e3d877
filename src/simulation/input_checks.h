/* The checks before a run know only the inputs' first values. These repeat them for one step, on the keys whose inputs
 * have left those. Knows no MPI. */
#pragma once

#include "preflight_deform.h"
#include "structure/structure.h"

/* Start one as {0}. */
typedef struct {
  Diagnostics warnings;     /* so far */
  DeformWarnings *deformed; /* of each body */
} InputChecks;

/* Add an error for what the inputs would make unusable, if they headed for `targets` in a step from `time` to `end`.
 * They are left as they were. */
void input_checks_try_step(InputChecks *checks, const Case *spec, const Structure *bodies, const double *targets,
                           double time, double end, Diagnostics *found);

void input_checks_clear(InputChecks *checks);
