/* Starting the ranks of a job, so that one which cannot go on ends them all, with a documented status and the cause. */
#pragma once

#include "parallel/failure.h"

/* Start MPI and PETSc. If MPI ends the process instead, the exit status is that of FAILURE_SYSTEM. */
PetscErrorCode job_start(int *petsc_word_count, char ***petsc_words);

/* FAILURE_SYSTEM if the launcher has started copies of a one-rank job, as that of another MPI does. Not collective. */
PetscErrorCode job_check_launcher(void);

/* Print a failure that this rank may have alone, while the others wait for it in MPI, and return its exit status. It
 * needs no MPI. */
int job_report_own_failure(PetscErrorCode code);
