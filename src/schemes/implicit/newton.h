/* Newton's method on the implicit step's equations, with GMRES on a Jacobian that is never formed. Its PETSc options
 * have the prefix -implicit_. Every function is collective. */
#pragma once

#include <petscsnes.h>

#include "equations.h"

/* From the cheapest to the surest. */
typedef enum {
  STRATEGY_PLAIN,  /* preconditioned by the flow solve alone */
  STRATEGY_BANDED, /* and by the band */
  STRATEGY_CAREFUL /* the same, with the kernels held in place in the Jacobian until the markers are nearly there */
} Strategy;

typedef struct {
  Equations *equations;
  double tolerance;
  SNES snes;
  Mat jacobian;
  Vec unknowns;

  /* During a solve. */
  Strategy strategy;
  double change_cfl;      /* the size of the last change, in cells a step */
  double krylov_target;   /* of the residual's norm */
  PetscErrorCode failure; /* the coupler's, which must not pass through SNES */
} Newton;

/* It must stay where it was created. Destroy it even if this fails. */
PetscErrorCode newton_create(Equations *equations, double tolerance, Newton *newton);
PetscErrorCode newton_destroy(Newton *newton);

typedef struct {
  Strategy strategy;
  const double *velocities; /* the guess at U, or NULL for rest */
  const Vec2 *impulses;     /* and at λ */
  bool converged;
  int iterations; /* added to */
} Attempt;

PetscErrorCode newton_solve(Newton *newton, Attempt *attempt);
