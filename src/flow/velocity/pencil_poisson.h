/* Poisson's equation on one level: transforms along x and y, and along z tridiagonal systems or a third transform. The
 * pencils turn to lie along each axis as it comes. */
#pragma once

#include "line_transform.h"
#include "pencils.h"

typedef struct PencilPoisson PencilPoisson;

/* On a side that is not periodic the solution is 0 if it is staggered along that axis, and else has no slope. */
PencilPoisson *pencil_poisson_create(const Pencils *pencils, Staggering staggering);
void pencil_poisson_destroy(PencilPoisson *solver);

/* Replace f, in a padded array, by the solution of −∇²φ = f, and fill its ghosts in other pencils. Collective. */
PetscErrorCode pencil_poisson_solve(PencilPoisson *solver, const double cell[3], double *values);
