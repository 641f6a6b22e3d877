#include "flow.h"

#include "streamfunction/back_end.h"

PetscErrorCode flow_create(MPI_Comm comm, const FlowOptions *options, Flow **created)
{
  PetscFunctionBeginUser;
  PetscCheck(options->grid.dimension == 2, comm, PETSC_ERR_SUP, "no back end for this dimension");
  PetscCall(streamfunction_create(comm, options, created));
  PetscFunctionReturn(0);
}
