/* The midpoint rule damps nothing, so a vibration too fast for the step lives on, changing sign at every step. In a
 * very stiff body it grows until it swamps the forces. The cure is to lean the advected bodies' step towards backward
 * Euler, by as much as their forces have lately alternated. A resolved motion does not alternate, and keeps the
 * midpoint rule. */
#pragma once

#include "schemes/scheme.h"

typedef struct {
  double end_weight;    /* θ for the next step, from ½ to 1 */
  Vec2 *force, *change; /* at each advected marker in the last step, and since the one before */
  int count;
} Ringing;

Ringing ringing_create(const Structure *bodies);
void ringing_destroy(Ringing *ringing);
PetscErrorCode ringing_archive(Ringing *ringing, Archive *archive);

/* At time 0. The first step gets θ = 1 if the bodies are `struck` by the flow, or one moves or has a moving frame. */
void ringing_start(Ringing *ringing, const Structure *bodies, bool struck);

/* After a step, with the advected markers' impulses. */
void ringing_listen(Ringing *ringing, const Structure *bodies, const Vec2 *impulses, const SchemeStep *step);
