# Libraries that were each found may still not work together. Two MPIs in one program link, then crash at the first call.
set(probes ${PROJECT_BINARY_DIR}/probes)

# Build probes/NAME from `source` and the libraries that follow. `failure` gets the compiler's output, or nothing.
function(build_probe name source failure)
  file(WRITE ${probes}/${name}.c "${source}")
  try_compile(built ${probes}/${name}.build ${probes}/${name}.c LINK_LIBRARIES ${ARGN}
              OUTPUT_VARIABLE log COPY_FILE ${probes}/${name})
  if(built)
    set(log "")
  endif()
  unset(built CACHE)
  set(${failure} "${log}" PARENT_SCOPE)
endfunction()

# The name and version that mpi.h gives. They are read from the probe, not by running it: login nodes may forbid that.
function(describe_mpi result)
  build_probe(mpi [[
#include <mpi.h>
#define QUOTE(x) #x
#define TEXT(x) QUOTE(x)
const char name[] = "MPI is "
#if defined(OPEN_MPI)
  "Open MPI " TEXT(OMPI_MAJOR_VERSION) "." TEXT(OMPI_MINOR_VERSION) "." TEXT(OMPI_RELEASE_VERSION);
#elif defined(I_MPI_VERSION)
  "Intel MPI " I_MPI_VERSION;
#elif defined(MPICH_VERSION)
  "MPICH " MPICH_VERSION;
#else
  "an MPI " TEXT(MPI_VERSION) "." TEXT(MPI_SUBVERSION) " library";
#endif
int main(int argc, char **argv) { return MPI_Init(&argc, &argv) + name[argc]; }
]] failure MPI::MPI_C)
  if(failure)
    message(FATAL_ERROR "${MPI_C_COMPILER} cannot build an MPI program:\n${failure}")
  endif()
  file(STRINGS ${probes}/mpi name REGEX "MPI is " LIMIT_COUNT 1)
  string(REGEX REPLACE ".*MPI is " "" name "${name}")
  set(${result} "${name}" PARENT_SCOPE)
endfunction()

# The file of the first of `libraries`, which a package's own CMake files give as a target.
function(library_file libraries result)
  list(GET libraries 0 library)
  if(TARGET ${library})
    get_target_property(type ${library} TYPE)
    if(type STREQUAL "INTERFACE_LIBRARY")
      get_target_property(libraries ${library} INTERFACE_LINK_LIBRARIES)
      library_file("${libraries}" library)
    else()
      get_target_property(library ${library} LOCATION)
    endif()
  endif()
  set(${result} "${library}" PARENT_SCOPE)
endfunction()

# The sonames of the MPIs that a program or a shared library loads; none for a static library.
function(loaded_mpis file result)
  execute_process(COMMAND ldd ${file} OUTPUT_VARIABLE loaded ERROR_QUIET)
  string(REGEX MATCHALL "\tlibmpi(ch)?\\.so\\.[0-9]+" sonames "${loaded}")
  list(TRANSFORM sonames STRIP)
  set(${result} "${sonames}" PARENT_SCOPE)
endfunction()

# After `mpi_name` come pairs of a library's name and its file.
function(check_one_mpi mpi_name)
  loaded_mpis(${probes}/mpi ours)
  set(libraries ${ARGN})
  set(strangers "")
  while(libraries AND ours)
    list(POP_FRONT libraries name file)
    loaded_mpis(${file} theirs)
    list(REMOVE_ITEM theirs ${ours})
    if(theirs)
      string(APPEND strangers "\n  ${name} (${file}) uses ${theirs}")
    endif()
  endwhile()
  if(strangers)
    message(FATAL_ERROR "The libraries were built with different MPIs:\n"
                        "  ${MPI_C_COMPILER} is ${mpi_name} and uses ${ours}${strangers}\n"
                        "Choose builds that share one MPI, or set MPI_C_COMPILER to theirs, in a new build directory.")
  endif()
endfunction()

# PETSc's own header refuses an mpi.h other than the one it was configured with.
function(check_petsc)
  build_probe(petsc [[
#include <petscsys.h>
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Alula needs a PETSc with real, double-precision scalars"
#endif
#if defined(PETSC_HAVE_MPIUNI)
#error "Alula needs a PETSc that was configured with MPI"
#endif
int main(void) { return (int)PetscInitializeNoArguments(); }
]] failure PkgConfig::PETSC MPI::MPI_C)
  if(failure MATCHES "#error \"([^\"]*)\"")
    set(failure "${CMAKE_MATCH_1}")
  endif()
  if(failure)
    message(FATAL_ERROR "The PETSc in ${PETSC_PREFIX} cannot be used with ${MPI_C_COMPILER}:\n  ${failure}\n"
                        "Set PETSC_DIR or MPI_C_COMPILER to another, in a new build directory.")
  endif()
endfunction()

# The header is asked, since the variable by which CMake tells of a parallel HDF5 depends on the versions of both.
function(check_hdf5 library)
  build_probe(hdf5 [[
#include <H5pubconf.h>
#ifndef H5_HAVE_PARALLEL
#error "is serial"
#endif
int main(void) { return 0; }
]] failure Alula::HDF5)
  if(failure MATCHES "#error \"is serial")
    message(FATAL_ERROR "The HDF5 ${library} is serial, and Alula needs a parallel one (Debian: libhdf5-openmpi-dev).\n"
                        "Set HDF5_ROOT to a parallel one, in a new build directory.")
  elseif(failure)
    message(FATAL_ERROR "The HDF5 ${library} cannot be used:\n${failure}")
  endif()
endfunction()

function(check_lapack options)
  build_probe(lapack [[
#include <petscsys.h>
#include <petscblaslapack.h>
int main(void)
{
  PetscBLASInt one = 1, info;
  double x = 1;
  LAPACKpotrf_("U", &one, &x, &one, &info);
  return (int)BLASdot_(&one, &x, &one, &x, &one);
}
]] failure PkgConfig::PETSC MPI::MPI_C Alula::LAPACK)
  if(failure)
    message(FATAL_ERROR "The BLAS and LAPACK that PETSc was built with (${options}) cannot be linked. Install them "
                        "(Debian: libopenblas-dev), or load their module:\n${failure}")
  endif()
endfunction()

# Another MPI's launcher starts N copies of a one-rank job. Only the tests use this one, so it is no error.
function(check_launcher mpi_name)
  execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher ERROR_QUIET TIMEOUT 10)
  if((mpi_name MATCHES "^Open MPI" AND launcher MATCHES "HYDRA|Intel")
     OR (mpi_name MATCHES "^(MPICH|Intel)" AND launcher MATCHES "OpenRTE|Open MPI|PRRTE"))
    message(WARNING "${MPIEXEC_EXECUTABLE} does not belong to ${mpi_name}; set MPIEXEC_EXECUTABLE to the one that does")
  endif()
endfunction()
