/* The influence matrix of walls.h on one level, 1 + 2α·Eᵀ A⁻¹ E. Every function here is collective. */
#pragma once

#include "edges.h"

typedef struct Influence Influence;

/* With `free_jump`, the rows are periodic, and the walls' vorticity changes the flux between the bottom and the top: it
 * is the jump in φ that stays, and not that in ψ. */
PetscErrorCode influence_create(const Slabs *slabs, int level, bool free_jump, Influence **created);
PetscErrorCode influence_destroy(Influence **destroyed);

/* Multiply the walls' z by its inverse. */
PetscErrorCode influence_solve(Influence *influence, double alpha, double tolerance, Edges *edges);
