/* The flow and the bodies at one time, as an HDF5 file. */
#pragma once

#include "hdf5_writer.h"
#include "simulation/simulation.h"

/* Fill a block with a field on one level. Collective. */
typedef PetscErrorCode (*FieldSource)(void *context, FieldKind kind, int level, Block field);

/* The root's attributes, and the levels and fields that the case asks for. Collective. */
PetscErrorCode snapshot_add_flow(Hdf5Writer *writer, const Case *spec, Simulation *simulation, FieldSource source,
                                 void *context);

/* That and /bodies, as the file DIRECTORY/NAME. Collective. */
PetscErrorCode snapshot_write(MPI_Comm comm, const char *directory, const char *name, const Case *spec,
                              Simulation *simulation);

/* "/level2", or "/level2/pressure" if a field is named: `level_path(2, NULL).text`. */
typedef struct {
  char text[48];
} LevelPath;

LevelPath level_path(int level, const char *field);
