/* The bodies' equations with contact (structure.h), once the markers' impulses have been eliminated:
 *
 *     A δv = b + Gᵀp,     u = u₀ + G δv,
 *     0 ≤ p_n ⊥ u_n − (least rate) ≥ 0,     |p_t| ≤ μ·p_n, and p_t opposes u_t fully unless that is 0.
 *
 * A holds the fluid's added mass, so bodies of any density are solved alike. Serves any dimension, and is not
 * collective. */
#pragma once

#include "numerics/lu.h"
#include "structure/structure.h"

typedef struct ContactSolver ContactSolver;

ContactSolver *contact_solver_create(int unknowns);
PetscErrorCode contact_solver_destroy(ContactSolver *solver);

/* Take A, which must stay as it is, and the contacts as they now are, or NULL. Where bodies are wedged, or Coulomb's
 * law has several solutions, the rounds of the solver could go on for ever. With `is_last_round` it repeats one and the
 * same, whose solution is unique, and which leaves the contacts very slightly soft. */
PetscErrorCode contact_solver_prepare(ContactSolver *solver, Dense matrix, Contacts *contacts, bool is_last_round);

/* Replace b by δv, and update the contacts' impulses from those that they had. */
PetscErrorCode contact_solver_solve(ContactSolver *solver, double *vector);

/* Replace a small change in b by that in δv, with each contact pressing, sticking or sliding as it now does. */
PetscErrorCode contact_solver_solve_linear(ContactSolver *solver, double *vector);

/* False if those have met a singular matrix since it was prepared. Their results are then of no use. */
bool contact_solver_is_regular(const ContactSolver *solver);
