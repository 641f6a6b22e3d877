/* The /bodies of a snapshot. Each has its markers, the arrays that the structure names, and its surface's loads. */
#pragma once

#include "hdf5_writer.h"
#include "simulation/simulation.h"

/* Collective. */
PetscErrorCode snapshot_add_bodies(Hdf5Writer *writer, const Case *spec, Simulation *simulation);
