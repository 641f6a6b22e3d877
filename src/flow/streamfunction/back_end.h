/* The flow of flow.h in two dimensions, as a streamfunction (fluid.h). */
#pragma once

#include "flow/flow.h"
#include "fluid.h"
#include "markers/kernel.h"

typedef struct {
  Flow base;
  Fluid *fluid;
  PlanarGrid grid; /* as at time 0 */
  Kernel kernel;
} StreamfunctionFlow;

PetscErrorCode streamfunction_create(MPI_Comm comm, const FlowOptions *options, Flow **created);
