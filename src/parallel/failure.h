/* Failures that users can cause. They travel up through PetscCall as quiet error codes, and the command prints the
 * message once. Every rank of the communicator in use must return the same failure, or some would wait for ever: raise
 * it from data that all of them share, or pass a rank's own result through failure_agree.
 * Any other PETSc error is a fault in Alula: it prints its trace and aborts the job. */
#pragma once

#include <petscsys.h>

#include "base/diagnostics.h"

/* Each is 1000 more than its exit status, clear of PETSc's own codes. */
#define FAILURE_INPUT ((PetscErrorCode)1002)
#define FAILURE_NUMERICAL ((PetscErrorCode)1003)
#define FAILURE_SYSTEM ((PetscErrorCode)1004)

/* Whether a code is one of those three. */
bool failure_is_users(PetscErrorCode code);

/* Call once, after PetscInitialize. */
PetscErrorCode failure_install_handler(void);

/* Keep the message and return `kind`. Use it as PetscCall(failure_raise(...)). */
PetscErrorCode failure_raise(PetscErrorCode kind, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Raise FAILURE_INPUT with one error, placed as diagnose_error places it. */
PetscErrorCode failure_at(Location where, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Raise FAILURE_INPUT with every error in `found`, or return 0 if it has none. */
PetscErrorCode failure_from_diagnostics(const Diagnostics *found);

/* Give every rank the failure and message of the lowest rank whose `own` is not 0. Collective. */
PetscErrorCode failure_agree(MPI_Comm comm, PetscErrorCode own);

/* The last failure's message, valid until the next. */
const char *failure_message(void);
int failure_exit_status(PetscErrorCode code);
PetscErrorCode failure_of_exit_status(int status);
