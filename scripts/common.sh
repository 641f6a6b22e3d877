# shellcheck shell=bash
# What the quickstart, test and lint scripts share. Source this file.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath --canonicalize-missing --no-symlinks "${ALULA_BUILD:-$root/build}")
# nproc would otherwise report OMP_NUM_THREADS, which clusters set to 1.
cores=$(env -u OMP_NUM_THREADS nproc)

# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"
# shellcheck source=scripts/stack.sh
source "$root/scripts/stack.sh"

# configure [CMAKE OPTION]...
configure() {
  require_commands cmake pkg-config
  forget_other_stack
  # Only the scripts read ALULA_STACK back from the cache, so CMake would call it unused.
  cmake -S "$root" -B "$build" "-DALULA_STACK:INTERNAL=$stack" --no-warn-unused-cli "${stack_options[@]}" "$@"
}

# cached NAME: a setting of the build, or nothing if it has none.
cached() {
  [[ ! -f $build/CMakeCache.txt ]] || sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"
}

# compile TARGET
compile() {
  cmake --build "$build" --parallel "$cores" --target "$1"
}
