/* The implicit midpoint step, for flow and bodies of every kind. Functions that return an error code are collective. */
#pragma once

#include "alula/coupling.h"
#include "alula/simulation.h"

typedef struct Implicit Implicit;

/* The arguments must outlive it. Destroy it even if this fails. */
PetscErrorCode implicit_create(MPI_Comm comm, const Case *spec, Fluid *fluid, Structure *bodies, Coupler *coupler,
                               Implicit **created);
PetscErrorCode implicit_destroy(Implicit **destroyed);
PetscErrorCode implicit_archive(Implicit *implicit, Archive *archive);

/* Give the carried bodies their velocities at time 0. `flow_moves` is whether the fluid or a wall does then. */
PetscErrorCode implicit_start(Implicit *implicit, Ambient start, bool flow_moves);

/* After structure_begin_step, in place of the flow's prediction, the coupler's solve and the correction. `step` has its
 * number and length. The carried markers' entries of `impulses` are the last step's, and become this one's. */
PetscErrorCode implicit_advance(Implicit *implicit, Ambient start, Ambient end, const StepReport *step, Vec2 *impulses);

/* Newton's, in the last step. */
int implicit_iterations(const Implicit *implicit);

/* Between steps: −h²∇·f for the carried markers' impulses over a step of length dt. Valid until the next step. */
const Slab *implicit_pressure_source(Implicit *implicit, Vec2 origin, const Vec2 *impulses, double dt);
