/* The back end of flow.h for three dimensions. */
#pragma once

#include "flow/flow.h"

PetscErrorCode velocity_create(MPI_Comm comm, const FlowOptions *options, Flow **created);
