/* PETSc's sparse matrices and their factors, held whole by one rank. */
#pragma once

#include <petscksp.h>

#include "base/triplets.h"

PetscErrorCode sparse_assemble(const Triplets *triplets, int rows, int columns, Mat *matrix);

/* An LU solver, from one of PETSc's packages, whose options have this prefix. It factors at its first solve. */
PetscErrorCode sparse_create_solver(Mat matrix, MatSolverType package, const char *prefix, KSP *solver);

/* Replace `factors` by room for the LU factors of a matrix with this pattern, on one rank. */
PetscErrorCode sparse_plan_factors(Mat matrix, Mat *factors);

/* y = the matrix's product or solution for x, which may be y. `in` and `out` are scratch. */
PetscErrorCode sparse_apply(PetscErrorCode (*operation)(Mat, Vec, Vec), Mat matrix, Vec in, Vec out, const double *x,
                            double *y);
