/* The MPI that this process has loaded. All of it works before MPI starts. */
#include <link.h>
#include <unistd.h>

#include "base/memory.h"
#include "host.h"

#ifdef OPEN_MPI
static const bool built_with_open_mpi = true;
#else
static const bool built_with_open_mpi = false;
#endif

MpiVersion host_mpi_version(void)
{
  MpiVersion version = {{0}};
  int length;
  MPI_Get_library_version(version.text, &length);
  version.text[strcspn(version.text, ",\n")] = '\0';
  return version;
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

PetscErrorCode host_check_mpi(void)
{
  static const char remedy[] = "load the modules that Alula was built with, or build it again";
  LoadedMpis loaded = {0};
  dl_iterate_phdr(note_mpi, &loaded);
  if (loaded.count == 2)
    return failure_raise(FAILURE_SYSTEM, "alula: its libraries use two different MPIs, %s and %s; %s", loaded.paths[0],
                         loaded.paths[1], remedy);
  /* MPIs derived from Open MPI go by other names, so only a name from MPICH's family proves a mismatch. */
  const MpiVersion version = host_mpi_version();
  const bool is_mpich = strstr(version.text, "MPICH") || strstr(version.text, "Intel");
  if (built_with_open_mpi ? is_mpich : strstr(version.text, "Open MPI") != NULL)
    return failure_raise(FAILURE_SYSTEM, "alula: has loaded %s, which is not the MPI it was built with; %s",
                         version.text, remedy);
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

void host_configure_mpi(bool is_alone)
{
  /* HDF5 has no use for Open MPI's shared file pointers. Of their components, lockedfile crashes on a long path, and
   * individual makes two files a rank for every file. The third stays, since Open MPI needs one to be there. */
  setenv("OMPI_MCA_sharedfp", "^lockedfile,individual", false);
  if (built_with_open_mpi && is_alone) start_without_daemon();
}
