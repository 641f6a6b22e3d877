/* The markers of a closed body also drive the fluid inside it. The structure takes out that fluid's linear momentum,
 * which is a rigid body's. Its angular momentum is not, so the flow measures it, and this passes it on. */
#pragma once

#include "coupled_markers.h"

typedef struct {
  int body;
  EnclosedFluid *fluid;
  Compliance *per_force; /* of its markers, at time 0 */
} Enclosure;

/* One for each body that encloses spin. */
typedef struct {
  Structure *bodies;
  const CoupledMarkers *markers;
  Enclosure *items;
  int count;
} Enclosures;

/* The bodies and markers must be as at time 0. Functions that return an error code are collective. */
Enclosures enclosures_create(Structure *bodies, const CoupledMarkers *markers);
void enclosures_destroy(Enclosures *enclosures);
PetscErrorCode enclosures_archive(Enclosures *enclosures, Archive *archive);

/* Whenever the table is new. */
PetscErrorCode enclosures_prepare(Enclosures *enclosures, const GreenTable *table);

/* Tell the bodies how the angular momentum will change, given the predicted flow at the markers. */
PetscErrorCode enclosures_predict(Enclosures *enclosures, Vector grid_origin, const double *velocities);

/* Take that change, at the spins that the bodies now have. */
void enclosures_accept(Enclosures *enclosures);

/* The same after the flow's step. A change that is known only then counts in this step if the body's path is given, and
 * else in the next. */
PetscErrorCode enclosures_end_step(Enclosures *enclosures, Vector grid_origin, const double *velocities);
