/* One flow solve on a grid of its own, with arithmetic that does not depend on the number of ranks, so that a cached
 * result can stand in for a fresh one. */
#pragma once

#include "../stencils.h"

/* ψ on the vertices [i, i + columns) × rows. */
typedef struct {
  int i, columns;
  Rows rows;
  double *values;
} VertexWindow;

/* The streamfunction that one source gives in fluid at rest, which every rank receives. It has the same bits on any
 * number of ranks if the weights are powers of two. Collective. */
PetscErrorCode green_function_solve(MPI_Comm comm, const PlanarGrid *grid, double diffusion_number, Stencil source,
                                    VertexWindow block);
