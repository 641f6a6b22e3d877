/* All the surfaces that can meet, and those that are near each other now. */
#pragma once

#include "../structure_state.h"
#include "gaps.h"

enum { SIDE_COUNT = 4 };

typedef struct {
  Skin skin;
  bool is_placed;
  bool *is_exempt[SIDE_COUNT]; /* the points by which it stands on each side, or NULL */
  double joint_radius[2];      /* of the zones round its root, and round a beam's tip */
} ContactSurface;

/* One for each body, at time 0. */
ContactSurface *surfaces_create(const Structure *structure);
void surfaces_destroy(ContactSurface *surfaces, int count);

/* `side` is 2·axis + end if the target is a side, and else −1. */
typedef void (*EncounterVisitor)(void *context, const Encounter *encounter, int side);

/* Visit those that may be within `range`, in the trial state. */
void encounters_visit(const Structure *structure, ContactSurface *surfaces, double range, EncounterVisitor visit,
                      void *context);
