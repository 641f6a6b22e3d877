/* Whether a body's `deform` gives a shape that the flow can meet, throughout the run. Knows no MPI. */
#pragma once

#include "case/case.h"

/* Says nothing of any other kind of body. */
void preflight_check_deform(const Case *spec, const BodySpec *body, Diagnostics *found);

/* Which warnings a body has had. Start one as {0}. */
typedef struct {
  bool area, squeeze, stretch;
} DeformWarnings;

/* The same for a body with `deform`, at one time. Messages start with `subject`, and no warning is given twice. */
void preflight_check_deform_at(const Case *spec, const BodySpec *body, double time, const char *subject, Location where,
                               DeformWarnings *given, Diagnostics *found);
