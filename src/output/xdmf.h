/* XDMF files that present snapshots as a time series. They name the snapshots by relative paths, and describe each from
 * its own contents. */
#pragma once

#include "hdf5_writer.h"

/* What a snapshot holds only for the viewers' sake. Both are collective. */

/* The coordinates of a level's vertices along each axis. */
void xdmf_store_axes(Hdf5Writer *writer, const Grid *grid, int level);

/* A copy of the dataset GROUP/NAME, shaped [count, 2], with a third column of zeros. ParaView's filters take only
 * vectors of three components, and its XDMF 3 readers do not add the third. */
void xdmf_store_pairs(Hdf5Writer *writer, const char *group, const char *name, int count, const double *pairs);

/* The indexes are written on one rank. */

typedef enum { XDMF_FLOW, XDMF_BODIES } XdmfSubject;

/* Write DIRECTORY/NAME anew, for those of the snapshots that exist. Their paths are relative to the directory. */
PetscErrorCode xdmf_write(const char *directory, const char *name, XdmfSubject subject, char *const *snapshots,
                          long count);

/* Add a snapshot to it. The file is valid XML before and after, even if the disk is full. */
PetscErrorCode xdmf_append(const char *directory, const char *name, XdmfSubject subject, const char *snapshot);
