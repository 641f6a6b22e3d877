/* The midpoint rule damps nothing, so a vibration too fast for the step persists, and changes sign at every step. In a
 * very stiff body this ringing grows until it swamps the forces. So the advected bodies take the θ-method, with θ
 * raised from ½ towards backward Euler's 1 in proportion to how much their forces have lately alternated. A resolved
 * motion does not alternate, and keeps the midpoint rule. */
#pragma once

#include "schemes/scheme.h"

typedef struct {
  double theta; /* for the next step, from ½ to 1 */
  int dimension, marker_count;
  double *forces;  /* at each advected marker, in the last step */
  double *changes; /* in those forces since the step before */
} Ringing;

Ringing ringing_create(const Structure *bodies, int dimension);
void ringing_destroy(Ringing *ringing);
PetscErrorCode ringing_archive(Ringing *ringing, Archive *archive);

/* At time 0. The first step gets θ = 1 if the start is impulsive: if the caller says so, or if an advected body
 * or its frame moves. */
void ringing_start(Ringing *ringing, const Structure *bodies, bool is_impulsive);

/* After a step: choose the next θ from the advected markers' impulses. */
void ringing_update(Ringing *ringing, const Structure *bodies, const double *impulses, const SchemeStep *step);
