/* The libraries that this process has loaded. All of it works before MPI starts. */
#pragma once

#include "parallel/failure.h"

/* What --version prints. */
void libraries_print_versions(void);

/* FAILURE_SYSTEM if the MPI that is loaded is not the one built against, or not the only one. */
PetscErrorCode libraries_check_mpi(void);

/* Under a ulimit on memory, take what the libraries would otherwise ask for later, when they cannot report a refusal.
 * FAILURE_INPUT if the limit is too low for them. */
PetscErrorCode libraries_claim_memory(void);

/* Settings that must precede MPI_Init. */
void libraries_configure(void);
