# Finds the libraries, from Debian's packages or from a site's modules, and names everything that is missing at once.
find_package(PkgConfig QUIET)
if(NOT PKG_CONFIG_FOUND)
  message(FATAL_ERROR "pkg-config is missing; install it (Debian: pkg-config) or load its module")
endif()

set(missing "")
macro(note_missing what debian_package remedy)
  string(APPEND missing "\n  ${what} (Debian: ${debian_package}); ${remedy}")
endmacro()

set(prefix_remedy "add its prefix to CMAKE_PREFIX_PATH")
macro(require_module name module debian_package)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${module})
  if(NOT ${name}_FOUND)
    note_missing("${module}" ${debian_package} "${prefix_remedy}")
  endif()
endmacro()

find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND)
  note_missing("MPI" libopenmpi-dev "set MPI_C_COMPILER to its mpicc")
endif()

# A PETSC_DIR that holds no PETSc is an error: falling back on another one would hide the mistake.
set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "PETSc's prefix or source tree; empty to ask pkg-config")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The build inside PETSC_DIR, if that is a source tree")
set(petsc_module petsc)
if(PETSC_DIR)
  find_file(petsc_pc NAMES petsc.pc PETSc.pc PATHS "${PETSC_DIR}/${PETSC_ARCH}" "${PETSC_DIR}"
            PATH_SUFFIXES lib/pkgconfig lib64/pkgconfig NO_DEFAULT_PATH)
  set(petsc_module "${petsc_pc}")
  unset(petsc_pc CACHE)
endif()
if(petsc_module)
  pkg_check_modules(PETSC QUIET IMPORTED_TARGET "${petsc_module}")
endif()
if(NOT petsc_module)
  note_missing("PETSc" libpetsc-real-dev "PETSC_DIR=${PETSC_DIR} PETSC_ARCH=${PETSC_ARCH} has no lib/pkgconfig/petsc.pc")
elseif(NOT PETSC_FOUND)
  note_missing("PETSc" libpetsc-real-dev "set PETSC_DIR, and PETSC_ARCH for a source tree")
elseif(PETSC_VERSION VERSION_LESS 3.18)
  note_missing("PETSc 3.18 or newer" libpetsc-real-dev "${PETSC_PREFIX} is ${PETSC_VERSION}, so set PETSC_DIR to another")
endif()

find_package(Threads QUIET)
require_module(MUPARSER muparser libmuparser-dev)
require_module(YAML yaml-0.1 libyaml-dev)
require_module(JSON_C json-c libjson-c-dev)

require_module(FFTW fftw3 libfftw3-dev)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${FFTW_LIBRARY_DIRS} ${FFTW_LIBDIR})
if(NOT FFTW_MPI_LIBRARY)
  note_missing("FFTW's MPI library" libfftw3-mpi-dev "build FFTW with --enable-mpi and ${prefix_remedy}")
endif()

# Debian keeps its parallel HDF5 beside a serial one, under a name of its own. A site's HDF5_ROOT comes before it.
if(NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
  pkg_check_modules(DEBIAN_HDF5 QUIET hdf5-openmpi)
endif()
if(DEBIAN_HDF5_FOUND AND NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
  set(HDF5_VERSION ${DEBIAN_HDF5_VERSION})
  set(HDF5_INCLUDE_DIRS ${DEBIAN_HDF5_INCLUDE_DIRS})
  set(HDF5_LIBRARIES ${DEBIAN_HDF5_LINK_LIBRARIES})
  # The .pc file also names Open MPI, which would mask the MPI that was asked for.
  list(FILTER HDF5_INCLUDE_DIRS INCLUDE REGEX "/hdf5/")
  list(FILTER HDF5_LIBRARIES INCLUDE REGEX "/libhdf5[^/]*$")
else()
  set(HDF5_PREFER_PARALLEL ON)
  find_package(HDF5 QUIET COMPONENTS C)
  if(NOT HDF5_FOUND)
    note_missing("parallel HDF5" libhdf5-openmpi-dev "set HDF5_ROOT to its prefix")
  endif()
endif()

if(missing)
  message(FATAL_ERROR "Alula needs libraries that were not found:${missing}\n"
                      "scripts/quickstart.sh installs them, with apt as root or with conda, mamba or micromamba as any "
                      "user. See docs/installing.md.")
endif()

add_library(Alula::FFTW INTERFACE IMPORTED)
target_link_libraries(Alula::FFTW INTERFACE ${FFTW_MPI_LIBRARY} PkgConfig::FFTW)
add_library(Alula::HDF5 INTERFACE IMPORTED)
target_include_directories(Alula::HDF5 INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(Alula::HDF5 INTERFACE ${HDF5_LIBRARIES} MPI::MPI_C)

# The BLAS and LAPACK are PETSc's own, since its header gives their names and the width of their integers. Where a
# distribution has removed petscvariables, they are among the libraries that PETSc's .pc file lists for static linking.
find_file(petsc_variables petscvariables PATHS "${PETSC_LIBDIR}/petsc/conf" "${PETSC_PREFIX}/lib/petsc/conf"
          NO_DEFAULT_PATH)
if(petsc_variables)
  file(STRINGS ${petsc_variables} lapack_options REGEX "^BLASLAPACK_LIB *=" LIMIT_COUNT 1)
  string(REGEX REPLACE "^BLASLAPACK_LIB *= *" "" lapack_options "${lapack_options}")
  separate_arguments(lapack_options UNIX_COMMAND "${lapack_options}")
else()
  set(lapack_options ${PETSC_STATIC_LDFLAGS})
  list(FILTER lapack_options INCLUDE REGEX "^-L|^-Wl,-rpath|blas|blis|flame|lapack|mkl")
  list(FILTER lapack_options EXCLUDE REGEX "^-l.*scalapack")
endif()
unset(petsc_variables CACHE)
add_library(Alula::LAPACK INTERFACE IMPORTED)
target_link_libraries(Alula::LAPACK INTERFACE -L${PETSC_LIBDIR} ${lapack_options} ${CMAKE_DL_LIBS})

include(${CMAKE_CURRENT_LIST_DIR}/Compatibility.cmake)
describe_mpi(mpi_name)
list(GET PETSC_LINK_LIBRARIES 0 petsc_library)
library_file("${HDF5_LIBRARIES}" hdf5_library)
list(JOIN lapack_options " " lapack_options)
check_hdf5("${hdf5_library}")
message(STATUS "PETSc:  ${PETSC_VERSION} (${petsc_library})")
message(STATUS "MPI:    ${mpi_name} (${MPI_C_COMPILER})")
message(STATUS "FFTW:   ${FFTW_VERSION} (${FFTW_MPI_LIBRARY})")
message(STATUS "HDF5:   ${HDF5_VERSION}, parallel (${hdf5_library})")
message(STATUS "LAPACK: PETSc's (${lapack_options})")
check_one_mpi("${mpi_name}" PETSc "${petsc_library}" FFTW "${FFTW_MPI_LIBRARY}" HDF5 "${hdf5_library}")
check_petsc()
check_lapack("${lapack_options}")
check_launcher("${mpi_name}")

# iconv is part of the C library, but the prefix of muparser or json-c may also hold GNU libiconv. Its iconv.h then
# comes first and renames the functions, so its library is needed too.
add_library(Alula::Iconv INTERFACE IMPORTED)
build_probe(iconv [[
#include <iconv.h>
int main(void) { return iconv_close(iconv_open("UTF-8", "UTF-16LE")); }
]] failure PkgConfig::MUPARSER PkgConfig::JSON_C)
if(failure)
  find_library(ICONV_LIBRARY iconv HINTS ${MUPARSER_LIBDIR} ${JSON_C_LIBDIR} ENV LIBRARY_PATH)
  if(NOT ICONV_LIBRARY)
    message(FATAL_ERROR "The iconv.h that the compiler finds needs libiconv; ${prefix_remedy}:\n${failure}")
  endif()
  target_link_libraries(Alula::Iconv INTERFACE ${ICONV_LIBRARY})
endif()
