# shellcheck shell=bash
# What the validate and benchmark scripts share. Source this file.
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# run_study PACKAGE [ARGUMENT]...: run a package of scripts/python on $ALULA, by default the checkout's build.
run_study() {
  local python
  [[ -n ${ALULA:-} || $(configured_stack) != conda ]] || enter_environment
  export ALULA=${ALULA:-$build/alula} PYTHONPATH=$root/scripts/python PYTHONDONTWRITEBYTECODE=1
  if [[ ! -x $ALULA ]]; then
    echo "$ALULA: not found; build it with scripts/quickstart.sh, or set ALULA" >&2
    exit 4
  fi
  for python in ${ALULA_PYTHON:-} $(type -ap python3); do
    "$python" -c 'import h5py, matplotlib' 2>/dev/null && exec "$python" -m "$@"
  done
  echo "No python3 with h5py and Matplotlib was found; install them, or set ALULA_PYTHON" >&2
  exit 4
}
