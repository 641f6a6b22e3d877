/* A cheap preconditioner for advected bodies, after Mori & Peskin 2008, Eq. 117.
 *
 * With the flow eliminated, a change in the nodes' velocities satisfies (I + B·J) δU = r, where J is the bodies'
 * tangent and B the fluid's mobility. The largest eigenvalues belong to short waves along the bodies. A smooth solution
 * has none, but GMRES amplifies any trace of them and must then take it out again, so its work grows as a finer grid
 * admits shorter waves. The filter stands a scalar D in for B, and holds them back:
 *
 *     δU = (ω + (1 − ω)(I + D·J)⁻¹) r.
 *
 * The grid does not feel every motion of the nodes, and those it misses must get through. So ω of each does, which is
 * the ratio of the grid's shortest wave to the bodies' thickness. Every rank holds the whole filter, so no result
 * depends on their number. */
#pragma once

#include "base/triplets.h"
#include "flow/streamfunction/transfer.h"

typedef struct StiffnessFilter StiffnessFilter;

/* `alpha` is the fluid's diffusion number. There is no filter, and *created is NULL, where it would only slow GMRES:
 * for thin bodies, whose solution does have short waves, and for nodes sparser than the cells, which carry none.
 * Destroy the filter even if this fails. */
PetscErrorCode stiffness_filter_create(const Transfer *transfer, int unknowns, const Triplets *tangent, double alpha,
                                       StiffnessFilter **created);
PetscErrorCode stiffness_filter_destroy(StiffnessFilter **destroyed);

PetscErrorCode stiffness_filter_apply(StiffnessFilter *filter, double *velocities);
