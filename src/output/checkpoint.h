/* checkpoint.h5 as an Archive. Every array carries a checksum that does not depend on how the ranks shared it out. */
#pragma once

#include "case/case.h"
#include "grid/archive.h"

/* Names the whole state to the archive. Collective. */
typedef PetscErrorCode (*StateVisitor)(void *context, Archive *archive);

/* Replace the directory's checkpoint, unless a field is not finite. Collective. */
PetscErrorCode checkpoint_save(MPI_Comm comm, const char *directory, const Case *spec, StateVisitor visit,
                               void *context);

/* FAILURE_INPUT if it is of other physics, and FAILURE_SYSTEM if it is damaged. Collective. */
PetscErrorCode checkpoint_load(MPI_Comm comm, const char *directory, const Case *spec, StateVisitor visit,
                               void *context);
