/* The markers as the grid sees them, with those that never move on it first. Site s has unknowns 2s and 2s + 1.
 *
 * The ranks agree on their positions, which decide what rows of the flow are exchanged and how far B′ must reach. */
#pragma once

#include "alula/structure.h"
#include "kernel.h"

typedef struct {
  MPI_Comm comm;
  Grid grid;
  Kernel kernel;
  int count, still;
  int *marker;    /* for each site, the structure's index */
  int *site;      /* and the reverse */
  Vec2 *position; /* in cells */
  Stencil *stencils;
  Footprints footprints; /* one for each unknown */
} Sites;

/* Collective. Destroy them even if this fails. */
PetscErrorCode sites_create(MPI_Comm comm, const Case *spec, const Structure *bodies, Sites *sites);
void sites_destroy(Sites *sites);

/* Put the moving sites where the markers are. `stray` is a marker that is off the grid, or else −1. Collective. */
PetscErrorCode sites_follow(Sites *sites, const Markers *markers, Vec2 origin, int *stray);

/* Put them at these positions, the first of which is the first moving site's. */
void sites_place(Sites *sites, const Vec2 *moving);

static inline int sites_moving(const Sites *sites)
{
  return sites->count - sites->still;
}
