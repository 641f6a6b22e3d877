/* The libraries that this process has loaded. All of it works before MPI starts. */
#pragma once

#include "parallel/failure.h"

/* What --version prints. */
void libraries_print_versions(void);

/* Under a ulimit on memory, take what the libraries would otherwise ask for later, when they cannot report a refusal.
 * FAILURE_INPUT if the limit is too low for them. */
PetscErrorCode libraries_claim_memory(void);
