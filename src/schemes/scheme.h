/* A time scheme: how the flow, the coupler and the bodies advance together over one step. All is collective. */
#pragma once

#include "coupling/coupler.h"

typedef struct {
  long number; /* counted from 1 */
  double dt;
  FarField start, end;
  Vector relative_stream; /* as the grid meets it at the start */
} SchemeStep;

typedef struct Scheme Scheme;
struct Scheme {
  PetscErrorCode (*destroy)(Scheme *scheme);

  /* For a scheme with a state of its own, else NULL: saving or loading that, and setting it at time 0. `flow_moves` is
   * whether the fluid or a wall does then. */
  PetscErrorCode (*archive)(Scheme *scheme, Archive *archive);
  PetscErrorCode (*start)(Scheme *scheme, FarField start, bool flow_moves);

  /* Between structure_begin_step and coupler_end_step. `impulses` has a vector for every marker. Those of advected
   * markers are the last step's, and become this one's. `iterations` becomes the count that the history reports. */
  PetscErrorCode (*advance)(Scheme *scheme, const SchemeStep *step, double *impulses, int *iterations);
};

/* The arguments must outlive the scheme. Destroy it even if creating it fails. */
Scheme *explicit_scheme_create(Flow *flow, Coupler *coupler);
PetscErrorCode implicit_scheme_create(const TimeSpec *options, Flow *flow, Structure *bodies, Coupler *coupler,
                                      Scheme **created);
