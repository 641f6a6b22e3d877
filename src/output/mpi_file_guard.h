/* Keeps a failed write from HDF5. A rank on which that library meets one leaves its collective call early, so the other
 * ranks wait for ever, and the file can no longer be closed. The guard tells the library that the write went well, and
 * keeps the cause for the ranks to agree on. It watches one file at a time. Nothing here is collective. */
#pragma once

void mpi_file_guard_begin(void);

/* The errno value of this rank's first failure since the guard began, or 0. Later writes are dropped. */
int mpi_file_guard_error(void);

void mpi_file_guard_end(void);
