/* PETSc's sparse matrices and their factors, held whole by one rank. */
#pragma once

#include <petscksp.h>

#include "base/triplets.h"

PetscErrorCode sparse_assemble(const Triplets *triplets, int rows, int columns, Mat *matrix);

/* An LU solver, from one of PETSc's packages, whose options have this prefix. It factors at its first solve. */
PetscErrorCode sparse_create_solver(Mat matrix, MatSolverType package, const char *prefix, KSP *solver);
