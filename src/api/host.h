/* Living in another program's process: starting MPI and PETSc for it, and leaving its own settings as they were. */
#pragma once

#include "alula/alula.h"
#include "parallel/failure.h"

typedef struct {
  char text[MPI_MAX_LIBRARY_VERSION_STRING + 8192]; /* with room for the longer text of another MPI than ours */
} MpiVersion;

MpiVersion host_mpi_version(void);

/* FAILURE_SYSTEM if the MPI that is loaded is not the one built against, or not the only one. Needs no MPI. */
PetscErrorCode host_check_mpi(void);

/* The environment that MPI_Init must find. `is_alone` if no launcher started this process. */
void host_configure_mpi(bool is_alone);

/* Threads would fight the ranks for cores, and make sums depend on the machine. This lasts, unlike host_call's. */
void host_hold_blas_to_one_thread(void);

/* Say that the process is Alula's own, which has seen to all that, and which a fault or a lack of memory ends. */
void host_is_own_program(void);

/* Do some work in turn with other threads, with MPI and PETSc started, one BLAS thread, the C locale and no
 * floating-point traps. Any error comes back as a status, with its message kept. If the work could not be ended in an
 * orderly way, `is_abandoned` is set; it may be NULL. */
AlulaStatus host_call(PetscErrorCode (*work)(void *context), void *context, bool *is_abandoned);

/* Have `end` called as the process exits, just before the library ends what it started. It is told whether that
 * includes MPI. Call this within host_call. */
void host_on_exit(void (*end)(bool ends_mpi));

/* Keep a message, and return ALULA_INPUT_ERROR. */
AlulaStatus host_refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));
