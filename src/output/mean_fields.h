/* The fields averaged over time, from output.average_from on. Functions that return an error code are collective. */
#pragma once

#include "simulation/simulation.h"

typedef struct MeanFields MeanFields;

/* Holds no fields, and writes nothing, unless the case asks for them. */
MeanFields *mean_fields_create(const Case *spec, Simulation *simulation);
void mean_fields_destroy(MeanFields *means);

/* Add the present fields, weighted by the time since the last sample. */
PetscErrorCode mean_fields_sample(MeanFields *means);

/* Loaded sums are kept if they are of the same fields, and none is from before output.average_from. */
PetscErrorCode mean_fields_archive(MeanFields *means, Archive *archive);

/* mean.h5 and mean.xdmf, if there is any sample. */
PetscErrorCode mean_fields_write(MeanFields *means, MPI_Comm comm, const char *directory);
