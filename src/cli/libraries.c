#include "libraries.h"

#include <dlfcn.h>
#include <fftw3.h>
#include <hdf5.h>
#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include "api/host.h"
#include "base/memory.h"
#include "job.h"
#include "run/estimate.h"

void libraries_print_versions(void)
{
  PetscInt petsc[3];
  unsigned hdf5[3];
  (void)PetscGetVersionNumber(&petsc[0], &petsc[1], &petsc[2], NULL);
  H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
  printf("alula " ALULA_VERSION "\n");
  printf("PETSc %d.%d.%d\n", (int)petsc[0], (int)petsc[1], (int)petsc[2]);
  printf("MPI   %s\n", host_mpi_version().text);
  printf("FFTW  %s\n", fftw_version);
  printf("HDF5  %u.%u.%u, parallel\n", hdf5[0], hdf5[1], hdf5[2]);
}

static cpu_set_t allowed_processors;
static bool is_pinned;

/* As it is loaded, OpenBLAS starts a thread for each processor that it may use. Each takes over 128 MiB of address
 * space, and under a ulimit tries for ever to get it. So the process has one processor while its libraries load. */
static void pin_to_one_processor(void)
{
  cpu_set_t one;
  const int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof allowed_processors, &allowed_processors) != 0) return;
  CPU_ZERO(&one);
  CPU_SET(current, &one);
  is_pinned = sched_setaffinity(0, sizeof one, &one) == 0;
}

__attribute__((constructor)) static void unpin(void)
{
  if (is_pinned) (void)sched_setaffinity(0, sizeof allowed_processors, &allowed_processors);
}

/* Address space: OpenBLAS's work buffer, and more than Open MPI maps as it starts a few ranks on a node. */
static const double BLAS_BUFFER_BYTES = 135e6, MPI_START_BYTES = 100e6;

static PetscErrorCode require_room_to_start(ProcessLimit process, int blas_buffers)
{
  const double needed = process.used + MPI_START_BYTES + blas_buffers * BLAS_BUFFER_BYTES;
  if (needed <= process.limit) return 0;
  return failure_raise(FAILURE_INPUT,
                       "alula: needs about %s of memory for its libraries alone, in a process that is limited to %s; "
                       "raise the limit with %s",
                       describe_bytes(needed).text, describe_bytes(process.limit).text, process.name);
}

/* An OpenBLAS that is built for OpenMP maps a first buffer as it is loaded, and spins or exits if it cannot. */
static PetscErrorCode require_room_to_load(void)
{
  enum { OPENBLAS_OPENMP = 2 };
  const ProcessLimit process = memory_process_limit();
  if (process.used + BLAS_BUFFER_BYTES <= process.limit) return 0;
  int (*threading)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_parallel");
  return threading && threading() == OPENBLAS_OPENMP ? require_room_to_start(process, 2) : 0;
}

static void prepare_for_libraries(int argc, char **argv, char **environment)
{
  (void)argc, (void)argv;
  environ = environment; /* the C library has not set it yet */
  const PetscErrorCode code = require_room_to_load();
  if (code) _exit(job_report_own_failure(code));
  pin_to_one_processor();
}

/* The loader calls this before the libraries' constructors, and the program's own constructors after theirs. */
__attribute__((section(".preinit_array"), used)) static __typeof__(&prepare_for_libraries) before_libraries =
    prepare_for_libraries;

PetscErrorCode libraries_claim_memory(void)
{
  const ProcessLimit process = memory_process_limit();
  if (process.limit == INFINITY) return 0;
  void *(*take_buffer)(int) = (void *(*)(int))dlsym(RTLD_DEFAULT, "blas_memory_alloc");
  void (*return_buffer)(void *) = (void (*)(void *))dlsym(RTLD_DEFAULT, "blas_memory_free");
  const bool has_buffer = take_buffer && return_buffer;
  const PetscErrorCode code = require_room_to_start(process, has_buffer ? 1 : 0);
  if (code) return code;
#ifdef M_ARENA_MAX
  (void)mallopt(M_ARENA_MAX, 1); /* else each of MPI's threads maps 64 MiB for a heap of its own */
#endif
  /* OpenBLAS maps its buffer at the first use, and keeps it. If it cannot, it tries for ever. */
  if (has_buffer) return_buffer(take_buffer(0));
  return 0;
}
