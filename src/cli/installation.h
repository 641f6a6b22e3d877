/* The files that are installed with the program. */
#pragma once

#include "parallel/failure.h"

/* The path of "cases" or "python", for the caller to free. It is found from the program's own path, so it holds in a
 * build tree, in any prefix, and after a prefix has moved. */
PetscErrorCode installation_find(const char *name, char **path);

/* Print the failure, if `code` is one, and return the exit status. For the commands that run without MPI. */
int report_serial_failure(PetscErrorCode code);
