/* No-slip walls. ψ is zero on them, and their vorticity is Thom's, which is what the staggered grid's ghost cells give:
 *
 *     w = g − 2·Eᵀψ,     g = ±2h·(the wall's speed),
 *
 * where Eᵀ picks the vertices beside the walls. The step treats it implicitly. If ψ⁰ solves A ψ = L(1 + αL) ψ = r with
 * no vorticity on the walls, then their z = αw satisfies
 *
 *     (1 + 2α·Eᵀ A⁻¹ E) z = α·(g − 2·Eᵀψ⁰).
 *
 * Every function here is collective. */
#pragma once

#include "edges.h"

/* Set the edges' z to α·(g − 2·Eᵀψ). `sliding` is each wall's speed times h. */
PetscErrorCode walls_find_vorticity(const Slabs *slabs, const Field *psi, const double sliding[EDGE_COUNT],
                                    double alpha, Edges *edges);

typedef struct Influence Influence;

PetscErrorCode influence_create(const Slabs *slabs, Influence **created);
PetscErrorCode influence_destroy(Influence **destroyed);

/* Multiply the edges' z by the inverse of the influence matrix, 1 + 2α·Eᵀ A⁻¹ E. */
PetscErrorCode influence_solve(Influence *influence, double alpha, Edges *edges);
