#!/usr/bin/env bash
# Install what is missing, build, run the airfoil with a hinged flap on a coarse grid under MPI, and write its report.
#
#   scripts/quickstart.sh [FLAG OF alula run]...   `--set time.end=20` runs for longer
#
# $ALULA_BUILD names another build directory, and $ALULA_RANKS the number of ranks. ALULA_STACK=conda takes the
# libraries from conda-forge even where apt could install them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

results=$build/quickstart.out
ranks=${ALULA_RANKS:-$((cores < 4 ? cores : 4))}
# On a grid much coarser than this the flap sticks to the wing, so the finest level shrinks instead.
coarse=(--set grid.spacing=0.01 --set 'grid.x=[-0.3,1.7]' --set 'grid.y=[-0.8,0.64]' --set time.step=0.0016
  --set time.end=8 --set output.average_from=4)

provide_stack "${build_packages[@]}" "${plot_packages[@]}"
configure -DCMAKE_BUILD_TYPE=Release
compile alula
compile libalula

# Open MPI must put up with root, with hardware threads counted as cores, with a container's limits and with busy cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_mpi_yield_when_idle=1

# The launcher that CMake found beside the MPI library, which may not be the first on PATH.
mpiexec=$(cached MPIEXEC_EXECUTABLE)
require_commands "$mpiexec"
"$mpiexec" -n "$ranks" "$build/alula" run "$root/cases/airfoil-flap.yaml" -o "$results" --overwrite "${coarse[@]}" "$@"

echo "The results are in $results"
"$build/alula" plot "$results"
echo "Open that report in a browser. docs/first-simulation.md goes on from here."
if [[ $stack == conda ]]; then
  printf 'First put the matching mpirun and Python on your PATH: export PATH=%q:"$%s"\n' "$environment/bin" PATH
fi
