# shellcheck shell=bash
# The Debian packages that each script needs, and their installer. Source this file.
# shellcheck disable=SC2034  # the lists are for the scripts that source it

# libopenblas-dev also makes OpenBLAS the system's BLAS, which is the one PETSc loads.
build_packages=(gcc libc6-dev make cmake pkg-config libopenblas-dev libopenmpi-dev openmpi-bin libpetsc-real-dev
  libfftw3-dev libfftw3-mpi-dev libhdf5-openmpi-dev libyaml-dev libmuparser-dev libjson-c-dev)
plot_packages=(python3 python3-h5py python3-matplotlib python3-numpy python3-pil)
test_packages=(libcmocka-dev python3-pytest python3-yaml python3-mpi4py python3-scipy dpkg-dev file)
lint_packages=(git clang-format clang-tidy shellcheck flake8 mypy python3-numpy)

is_debian() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

is_root() {
  [[ $(id -u) == 0 ]]
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# ParaView reads the XDMF files in the tests. Where it would displace an installed VTK, those tests are skipped.
is_installed python3-vtk9 || test_packages+=(python3-paraview)

# Whether Debian's packages can serve with no password asked: they are new enough, and installed or installable.
packages_can_serve() {
  local package version
  is_debian || return
  version=$(apt-cache show --no-all-versions libpetsc-real-dev 2>/dev/null | sed -n 's/^Version: //p')
  [[ -z $version ]] || dpkg --compare-versions "$version" ge 3.18 || return
  if is_root || sudo -n true 2>/dev/null; then return 0; fi
  for package in "$@"; do
    [[ $package == python3-paraview ]] || is_installed "$package" || return
  done
}

# Install those of the packages that are missing. Where that cannot be done, say so and carry on: a site's own
# libraries may serve, and CMake names any that do not. ALULA_INSTALL=no leaves the system alone.
install_packages() {
  local package missing=() as_root=()
  if ! is_debian; then
    echo "There is no apt here, so nothing is installed. On Debian this would need: $*" >&2
    return
  fi
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  is_root || as_root=(sudo)
  echo "Missing Debian packages: ${missing[*]}" >&2
  if [[ ${ALULA_INSTALL:-yes} == no ]] || ! "${as_root[@]}" true 2>/dev/null; then
    echo "Carrying on without them. To install them, run as root: apt-get install ${missing[*]}" >&2
    return
  fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update || echo "Some package lists could not be updated; trying those at hand." >&2
  "${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}" ||
    echo "They could not be installed; carrying on without them." >&2
}

require_commands() {
  local name missing=()
  for name in "$@"; do
    command -v "$name" >/dev/null || missing+=("$name")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Not found: ${missing[*]}; install them or load their modules (see docs/installing.md)" >&2
  exit 4
}
