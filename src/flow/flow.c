#include "flow.h"

#include "streamfunction/back_end.h"
#include "velocity/back_end.h"

PetscErrorCode flow_create(MPI_Comm comm, const FlowOptions *options, Flow **created)
{
  return (options->grid.dimension == 2 ? streamfunction_create : velocity_create)(comm, options, created);
}
