/* What is special to a periodic box. Its ψ is a periodic function plus the mean flow's mean.x·j − mean.y·i, where
 * `mean` is the mean velocity times h. */
#pragma once

#include "../slabs.h"

static inline double mean_flow_psi(Vec2 mean, int i, int j)
{
  return mean.x * j - mean.y * i;
}

/* Add the mean flow to this rank's rows. */
void periodic_add_mean_flow(const Slabs *slabs, Vec2 mean, Field *psi);

/* After a halo exchange: continue ψ past the box, by the halo's rows and by one column on each side. */
void periodic_continue(const Slabs *slabs, Vec2 mean, Field *psi);

/* The rows' mean is the one mode that never fades, so the tridiagonal systems cannot solve L φ = r for it. This finds
 * it on all ny rows, from a transformed source and ready to be transformed back. Collective. */
PetscErrorCode periodic_solve_row_means(const Slabs *slabs, const Field *source, double *phi);
