# tests/FOLDER/test_NAME.c is a cmocka program linked to src/FOLDER, with the folder's other C files as its helpers.
# One named test_NAME_mpi.c runs on 1, 2, 3 and 7 ranks. These have the label `quick`.
# tests/FOLDER/test_NAME.py is run by pytest, with the program in $ALULA and the MPI launcher in $MPIEXEC.

file(STRINGS support/mpi.env test_environment REGEX "^[A-Z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS support/mpi.env)
list(APPEND test_environment OPENBLAS_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1)

# MPI libraries leak by design, so LeakSanitizer watches only the folders that know no MPI.
set(folders_without_mpi base text grid geometry case structure)

function(alula_test name folder label)
  set(environment ${test_environment})
  if(NOT folder IN_LIST folders_without_mpi)
    list(APPEND environment ASAN_OPTIONS=detect_leaks=0)
  endif()
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS ${label} TIMEOUT 600)
endfunction()

# Sets `folder` and `name`: tests/fluid/test_poisson.c is the test fluid_poisson.
macro(name_test source)
  string(REGEX MATCH "([^/]+)/test_([^/]+)\\.[a-z]+$" name ${source})
  set(folder ${CMAKE_MATCH_1})
  set(name ${CMAKE_MATCH_1}_${CMAKE_MATCH_2})
endmacro()

# A folder's helpers are compiled once for all its tests.
function(link_helpers test folder)
  if(NOT TARGET ${folder}_helpers)
    file(GLOB helpers CONFIGURE_DEPENDS ${folder}/*.c)
    list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
    if(helpers)
      add_library(${folder}_helpers STATIC ${helpers})
      set(scope PUBLIC)
    else()
      add_library(${folder}_helpers INTERFACE)
      set(scope INTERFACE)
    endif()
    target_include_directories(${folder}_helpers ${scope} ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${folder}_helpers ${scope} alula_${folder} PkgConfig::CMOCKA)
  endif()
  target_link_libraries(${test} PRIVATE ${folder}_helpers)
endfunction()

function(add_cmocka_test source)
  name_test(${source})
  add_executable(${name} ${source})
  link_helpers(${name} ${folder})
  if(name STREQUAL case_manual)
    target_compile_definitions(${name} PRIVATE ALULA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  endif()
  if(name MATCHES "_mpi$")
    foreach(ranks 1 2 3 7)
      alula_test(${name}_${ranks} ${folder} quick
                 ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
    endforeach()
  else()
    alula_test(${name} ${folder} quick ${name})
  endif()
endfunction()

function(add_pytest source)
  name_test(${source})
  list(APPEND test_environment ALULA=${PROJECT_BINARY_DIR}/alula MPIEXEC=${MPIEXEC_EXECUTABLE}
       PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts/python PYTHONDONTWRITEBYTECODE=1)
  alula_test(${name} ${folder} pytest ${ALULA_TEST_PYTHON} -m pytest -q -p no:cacheprovider
             --basetemp=${CMAKE_CURRENT_BINARY_DIR}/${name}.tmp ${source})
  set_tests_properties(${name} PROPERTIES COST 10) # start the long tests first, so that no core idles at the end
endfunction()

# The first python3 on PATH is often one without the modules.
function(find_test_python)
  string(REPLACE ":" ";" directories "$ENV{PATH}:/usr/bin")
  foreach(directory IN LISTS directories)
    if(NOT ALULA_TEST_PYTHON AND EXISTS ${directory}/python3)
      execute_process(COMMAND ${directory}/python3 -c "import h5py, matplotlib, pytest, yaml"
                      RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
      if(status EQUAL 0)
        set(ALULA_TEST_PYTHON ${directory}/python3 CACHE FILEPATH "The Python that runs the tests" FORCE)
      endif()
    endif()
  endforeach()
endfunction()

set(severity STATUS)
if(ALULA_REQUIRE_TESTS)
  set(severity SEND_ERROR)
endif()

pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
if(CMOCKA_FOUND)
  file(GLOB sources CONFIGURE_DEPENDS */test_*.c)
  foreach(source IN LISTS sources)
    add_cmocka_test(${source})
  endforeach()
else()
  message(${severity} "The unit tests are left out: they need cmocka (Debian: libcmocka-dev)")
endif()

# The fuzzers need clang to run (fuzz/run.sh), but every build checks that they compile.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.c)
add_library(fuzzers OBJECT ${sources})
target_include_directories(fuzzers PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzzers PRIVATE alula_case)

# The same for the clock that scripts/benchmark builds for itself.
add_library(work_clock OBJECT ${PROJECT_SOURCE_DIR}/scripts/python/benchmark/work_clock.c)
target_link_libraries(work_clock PRIVATE MPI::MPI_C)
add_library(library_kernels OBJECT ${PROJECT_SOURCE_DIR}/scripts/python/benchmark/library_kernels.c)
target_link_libraries(library_kernels PRIVATE alula_numerics Alula::FFTW)

# And for the example of the library.
add_library(example OBJECT ${PROJECT_SOURCE_DIR}/examples/spin.c)
target_link_libraries(example PRIVATE libalula)

# And for the stand-ins that the tests of whole runs build.
file(GLOB sources CONFIGURE_DEPENDS runs/mocks/*.c)
add_library(mocks OBJECT ${sources})
target_link_libraries(mocks PRIVATE MPI::MPI_C)

find_test_python()
if(ALULA_TEST_PYTHON)
  file(GLOB sources CONFIGURE_DEPENDS */test_*.py)
  foreach(source IN LISTS sources)
    add_pytest(${source})
  endforeach()
else()
  message(${severity} "The tests of whole runs are left out: they need a python3 with h5py, matplotlib, pytest and yaml")
endif()
