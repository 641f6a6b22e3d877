/* The bodies' side of a step (Nair & Goza 2022, Eqs. 37–39). Between the flow's prediction and its correction, find the
 * markers' impulses λ and the change δv in the bodies' velocities from
 *
 *     K λ − S δv = (markers' velocity) − (predicted flow at the markers),     K = P B′ Pᵀ + compliance,
 *     Sᵀλ + J δv = −R + Gᵀp,
 *
 * where P interpolates to the markers, B′ is the flow's response to an impulse (flow.h), R is the bodies' residual, J
 * its tangent, and S gives the markers' velocities from the bodies', and Gᵀp is what contacts add (structure.h). The
 * compliance corrects the no-slip condition (no_slip.h). It is solved again and again until the markers stop moving.
 * Functions that return an error code are collective. */
#pragma once

#include "flow/flow.h"
#include "parallel/cache.h"
#include "structure/structure.h"

typedef struct Coupler Coupler;

typedef struct {
  int iterations;
  double slip;       /* the largest no-slip error that the last step left */
  double precompute; /* seconds spent on B′ and on the still markers' factor */
  CacheOutcome cache;
} CouplerReport;

/* The bodies must be as at time 0, and the arguments outlive the coupler. Destroy it even if this fails. */
PetscErrorCode coupler_create(const CouplingSpec *options, Flow *flow, Structure *bodies, bool grid_moves,
                              Coupler **created);
PetscErrorCode coupler_destroy(Coupler **destroyed);

/* To load, first give the flow the step that it had. */
PetscErrorCode coupler_archive(Coupler *coupler, Archive *archive);

/* Get B′ for the flow's step. The next two functions do so when they must. */
PetscErrorCode coupler_precompute(Coupler *coupler);

/* Before the first step, when the flow does not yet stick to the bodies. The impulse that makes it do so is not applied
 * to the bodies that the flow moves, so they start with the velocities that they were given. */
PetscErrorCode coupler_start_impulsively(Coupler *coupler, FarField start);

/* After structure_begin_step and the flow's predict: find λ and move the bodies. Calling it again carries on from
 * there. */
PetscErrorCode coupler_solve(Coupler *coupler, FarField end);

/* After coupler_solve, for another prediction near the one that it had: λ by one linear solve, moving no body. */
PetscErrorCode coupler_solve_frozen(Coupler *coupler, double *impulses);

/* What the flow's correct takes: the markers' stencils, and λ in the same order. */
const MarkerStencils *coupler_stencils(const Coupler *coupler);
const double *coupler_impulses(const Coupler *coupler);

/* After the flow's correct: measure the slip, and give λ for each constrained marker, in the structure's order. */
PetscErrorCode coupler_end_step(Coupler *coupler, FarField end, double *impulses);

/* After structure_end_step: give every rank the first rank's bodies, so that their copies cannot drift apart. What each
 * finds from that state, such as the markers' positions, may still differ in the last bit (ranks.h). */
PetscErrorCode coupler_agree_on_bodies(Coupler *coupler);

const CouplerReport *coupler_report(const Coupler *coupler);

/* Between steps: have the flow solve for its pressure, with a force on it from every marker of the structure. */
PetscErrorCode coupler_solve_pressure(Coupler *coupler, const LaboratoryFrame *frame, const double *forces);
