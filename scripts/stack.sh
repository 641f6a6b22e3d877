# shellcheck shell=bash
# Chooses the stack, which is where the compiler, the libraries and Python come from. Sourced by common.sh.
#   system   Debian's packages, or a site's own libraries
#   conda    environment.yml, created in the build directory
# shellcheck disable=SC2034,SC2154  # common.sh sets root and build, and reads the stack's options
environment=$build/alula-env
stack=system
stack_options=()

# conda itself is often a shell function, which a script does not inherit, so the variables that it exports count too.
find_conda() {
  local name
  for name in micromamba "${MAMBA_EXE:-}" mamba conda "${CONDA_EXE:-}"; do
    type -P -- "$name" && return
  done
  return 1
}

# The stack that the build directory's cache was made for. One configured by hand counts as the system's.
cached_stack() {
  local name
  name=$(cached ALULA_STACK)
  echo "${name:-system}"
}

# The same, but nothing if configuring never succeeded.
configured_stack() {
  [[ ! -f $build/cmake_install.cmake ]] || cached_stack
}

forget_configuration() {
  rm -rf "$build"/{CMakeCache.txt,CMakeFiles,cmake_install.cmake}
}

choose_stack() {
  if [[ -n ${ALULA_STACK:-} ]]; then
    echo "$ALULA_STACK"
  elif [[ -n $(configured_stack) ]]; then
    configured_stack
  elif [[ -n ${PETSC_DIR:-} || ${ALULA_INSTALL:-yes} == no ]] || ! find_conda >/dev/null ||
    packages_can_serve "${build_packages[@]}" "${plot_packages[@]}" "${test_packages[@]}"; then
    echo system
  else
    echo conda
  fi
}

# A copy of environment.yml marks an environment as complete, and tells when the list has changed.
create_environment() {
  local conda
  [[ ! -f $environment/environment.yml || $(<"$environment/environment.yml") != "$(<"$root/environment.yml")" ]] ||
    return 0
  if [[ ${ALULA_INSTALL:-yes} == no ]]; then
    echo "$environment: is missing or out of date; unset ALULA_INSTALL to have it created" >&2
    exit 4
  fi
  if ! conda=$(find_conda); then
    echo "Not found: conda, mamba or micromamba; install one, or set ALULA_STACK=system (see docs/installing.md)" >&2
    exit 4
  fi
  echo "Installing the packages of environment.yml in $environment, with $conda" >&2
  rm -rf "$environment"
  forget_configuration
  mkdir -p "$build"
  if ! CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
    "$conda" env create --prefix "$environment" --file "$root/environment.yml"; then
    echo "$conda could not create the environment; to use the system's libraries, set ALULA_STACK=system" >&2
    exit 4
  fi
  cp "$root/environment.yml" "$environment"
}

# What loaded modules or another environment have set would mix their libraries with these.
enter_environment() {
  unset PETSC_DIR PETSC_ARCH HDF5_ROOT HDF5_DIR MPI_HOME MPI_ROOT I_MPI_ROOT OPAL_PREFIX OMPI_CC PKG_CONFIG \
    PKG_CONFIG_PATH PKG_CONFIG_LIBDIR CPATH C_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH LD_RUN_PATH CFLAGS CPPFLAGS \
    LDFLAGS PYTHONHOME PYTHONPATH
  export PATH=$environment/bin:$PATH CONDA_PREFIX=$environment CMAKE_PREFIX_PATH=$environment CC=$environment/bin/cc
  export PYTHONNOUSERSITE=1
  # CMake would leave a directory of the build tree out of the installed program's search path.
  stack_options=("-DCMAKE_INSTALL_RPATH=$environment/lib")
}

# provide_stack [DEBIAN PACKAGE]...: choose the stack, and install what it lacks.
provide_stack() {
  stack=$(choose_stack)
  case $stack in
  system) install_packages "$@" ;;
  conda)
    create_environment
    enter_environment
    ;;
  *)
    echo "ALULA_STACK=$stack: is neither system nor conda" >&2
    exit 2
    ;;
  esac
}

# CMake remembers the libraries that it found, so a build directory that changes its stack starts afresh.
forget_other_stack() {
  [[ ! -f $build/CMakeCache.txt || $(cached_stack) == "$stack" ]] || forget_configuration
}
