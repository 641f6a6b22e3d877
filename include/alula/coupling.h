/* The bodies' side of a step (Nair & Goza 2022, Eqs. 37–39). Between the flow's prediction and its correction, find the
 * markers' impulses λ and the change δv in the bodies' velocities from
 *
 *     K λ − S δv = (markers' velocity) − (predicted flow at the markers),     K = P B′ Pᵀ,
 *     Sᵀλ + J δv = −R,
 *
 * again and again until the markers stop moving. Functions that return an error code are collective. */
#pragma once

#include "alula/cache.h"
#include "alula/fluid.h"
#include "alula/structure.h"

typedef struct Coupler Coupler;

/* What surrounds the bodies at one time, in the laboratory. */
typedef struct {
  Vec2 origin; /* level 0's lower left vertex */
  Vec2 stream;
} Ambient;

typedef struct {
  int iterations;
  double slip;       /* the largest no-slip error that the last step left */
  double precompute; /* seconds spent on B′ and on the still markers' factor */
  CacheOutcome cache;
} CouplerReport;

/* The bodies must be as at time 0, and all three arguments outlive the coupler. Destroy it even if this fails. */
PetscErrorCode coupler_create(MPI_Comm comm, const Case *spec, Fluid *fluid, Structure *bodies, Coupler **created);
PetscErrorCode coupler_destroy(Coupler **destroyed);

/* To load, first give the fluid the step that it had. */
PetscErrorCode coupler_archive(Coupler *coupler, Archive *archive);

/* Get B′ for the fluid's step. The next two functions do so when they must. */
PetscErrorCode coupler_precompute(Coupler *coupler);

/* Before the first step. The flow does not yet stick to the bodies; they are spared the recoil of making it do so, and
 * thus start with the velocities that they were given. */
PetscErrorCode coupler_launch(Coupler *coupler, Ambient start);

/* After structure_begin_step and fluid_predict: find λ and move the bodies. Calling it again carries on from there. */
PetscErrorCode coupler_solve(Coupler *coupler, Ambient end);

/* After coupler_solve, for another prediction near the one that it had: λ by one linear solve, moving no body. */
PetscErrorCode coupler_resolve(Coupler *coupler, double *impulses);

/* What fluid_correct takes: the markers' footprints, and λ in the same order. */
Footprints coupler_footprints(const Coupler *coupler);
const double *coupler_impulses(const Coupler *coupler);

/* After fluid_correct: measure the slip, and give λ for each constrained marker, in the structure's order. */
PetscErrorCode coupler_end_step(Coupler *coupler, Ambient end, Vec2 *impulses);

/* After structure_end_step: give every rank the first rank's bodies, so that their copies cannot drift apart. What each
 * finds from that state, such as the markers' positions, may still differ in the last bit (ranks.h). */
PetscErrorCode coupler_agree_on_bodies(Coupler *coupler);

const CouplerReport *coupler_report(const Coupler *coupler);

/* Between steps: what fluid_solve_pressure takes for the impulses of a step of length dt. The footprints are
 * coupler_footprints, and there is an amount for each. */
PetscErrorCode coupler_pressure_sources(Coupler *coupler, Vec2 origin, const Vec2 *impulses, double dt,
                                        double *amounts);
