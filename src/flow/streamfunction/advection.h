/* Advection and explicit diffusion, as the source of the step's elliptic problem. advection.c has the equations. */
#pragma once

#include "fluid_state.h"

typedef enum {
  TERMS_AB2,        /* source ← r; `advection` ← N */
  TERMS_KEEP_START, /* `advection` ← (1 − αL) w, for the midpoint rule; the source is left alone */
  TERMS_MIDPOINT    /* source ← `advection` + Δt·N */
} Terms;

/* From the present flow, and a stream in the case's axes. Collective. */
PetscErrorCode fluid_load_terms(Fluid *fluid, Vec2 stream, Terms terms);
