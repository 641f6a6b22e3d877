#include "libraries.h"

#include <dlfcn.h>
#include <fftw3.h>
#include <hdf5.h>
#include <link.h>
#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include "base/memory.h"
#include "job.h"
#include "launcher.h"
#include "run/estimate.h"

#ifdef OPEN_MPI
static const bool built_with_open_mpi = true;
#else
static const bool built_with_open_mpi = false;
#endif

typedef struct {
  char text[MPI_MAX_LIBRARY_VERSION_STRING + 8192]; /* with room for the longer text of another MPI than ours */
} MpiVersion;

static MpiVersion mpi_version(void)
{
  MpiVersion version = {{0}};
  int length;
  MPI_Get_library_version(version.text, &length);
  version.text[strcspn(version.text, ",\n")] = '\0';
  return version;
}

void libraries_print_versions(void)
{
  PetscInt petsc[3];
  unsigned hdf5[3];
  (void)PetscGetVersionNumber(&petsc[0], &petsc[1], &petsc[2], NULL);
  H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
  printf("alula " ALULA_VERSION "\n");
  printf("PETSc %d.%d.%d\n", (int)petsc[0], (int)petsc[1], (int)petsc[2]);
  printf("MPI   %s\n", mpi_version().text);
  printf("FFTW  %s\n", fftw_version);
  printf("HDF5  %u.%u.%u, parallel\n", hdf5[0], hdf5[1], hdf5[2]);
}

typedef struct {
  const char *paths[2];
  int count;
} LoadedMpis;

static int note_mpi(struct dl_phdr_info *library, size_t size, void *context)
{
  LoadedMpis *loaded = context;
  (void)size;
  if (strstr(library->dlpi_name, "/libmpi.so") || strstr(library->dlpi_name, "/libmpich.so"))
    loaded->paths[loaded->count++] = library->dlpi_name;
  return loaded->count == 2;
}

PetscErrorCode libraries_check_mpi(void)
{
  static const char remedy[] = "load the modules that Alula was built with, or build it again";
  LoadedMpis loaded = {0};
  dl_iterate_phdr(note_mpi, &loaded);
  if (loaded.count == 2)
    return failure_raise(FAILURE_SYSTEM, "alula: its libraries use two different MPIs, %s and %s; %s", loaded.paths[0],
                         loaded.paths[1], remedy);
  /* MPIs derived from Open MPI go by other names, so only a name from MPICH's family proves a mismatch. */
  const MpiVersion version = mpi_version();
  const bool is_mpich = strstr(version.text, "MPICH") || strstr(version.text, "Intel");
  if (built_with_open_mpi ? is_mpich : strstr(version.text, "Open MPI") != NULL)
    return failure_raise(FAILURE_SYSTEM, "alula: has loaded %s, which is not the MPI it was built with; %s",
                         version.text, remedy);
  return 0;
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

/* Threads would fight the ranks for cores, and make sums depend on the machine. A BLAS reads its environment as it is
 * loaded, which is too early for us, so it is told directly. */
static void hold_blas_to_one_thread(void)
{
  static const char *const setters[] = {"openblas_set_num_threads", "MKL_Set_Num_Threads", "omp_set_num_threads"};
  for (size_t s = 0; s < LENGTH_OF(setters); s++) {
    void (*set_threads)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, setters[s]);
    if (set_threads) set_threads(1);
  }
  setenv("BLIS_NUM_THREADS", "1", true);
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

/* Run alone, Open MPI 4 starts a daemon, which doubles the time to start. Without one, all lone processes would share a
 * scratch directory, and remove it under each other. So each names its own, which Open MPI makes and removes. */
static void start_without_daemon(void)
{
  const char *scratch = getenv("TMPDIR");
  char *directory = string_format("%s/alula-XXXXXX", scratch && *scratch ? scratch : P_tmpdir);
  if (mkdtemp(directory) && rmdir(directory) == 0) {
    setenv("OMPI_MCA_orte_top_session_dir", directory, false);
    setenv("OMPI_MCA_ess_singleton_isolated", "1", false);
  }
  free(directory);
}

void libraries_configure(void)
{
  hold_blas_to_one_thread();
  /* HDF5 has no use for Open MPI's shared file pointers. Of their components, lockedfile crashes on a long path, and
   * individual makes two files a rank for every file. The third stays, since Open MPI needs one to be there. */
  setenv("OMPI_MCA_sharedfp", "^lockedfile,individual", false);
  if (built_with_open_mpi && !launcher_find().is_present) start_without_daemon();
}
