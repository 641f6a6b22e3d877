#!/usr/bin/env bash
# Install what is missing, build, and run the tests.
#
#   scripts/test.sh [CTEST OPTION]...              all tests; `-R fluid` picks by name
#   scripts/test.sh --sanitize [CTEST OPTION]...   the quick tests under AddressSanitizer and UBSan
#
# $ALULA_BUILD names another build directory, and ALULA_WERROR=ON makes warnings errors. ALULA_STACK=conda takes the
# libraries from conda-forge even where apt could install them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

provide_stack "${build_packages[@]}" "${plot_packages[@]}" "${test_packages[@]}"

options=(-DBUILD_TESTING=ON -DALULA_REQUIRE_TESTS=ON "-DALULA_WERROR=${ALULA_WERROR:-OFF}")
if [[ ${1:-} == --sanitize ]]; then
  build+=-sanitize
  options+=(-DALULA_SANITIZE=ON -DCMAKE_C_FLAGS_RELEASE=-O1)
  set -- --label-regex quick "${@:2}"
fi

configure "${options[@]}"
compile all
cd "$build"
ctest --parallel "$cores" --output-on-failure --no-tests=error "$@"
