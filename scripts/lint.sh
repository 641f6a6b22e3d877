#!/usr/bin/env bash
# Check the format and style of every source file, or of the files named. Every check runs, whatever the others find.
#
#   scripts/lint.sh [FILE]...
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages "${lint_packages[@]}"
provide_stack "${build_packages[@]}" libcmocka-dev
require_commands git clang-format clang-tidy shellcheck flake8 mypy

if (($# > 0)); then
  mapfile -t files < <(realpath --relative-to="$root" -- "$@")
else
  mapfile -t files < <(git -C "$root" ls-files --cached --others --exclude-standard)
fi
cd "$root"

# A script with no extension is known by its first line.
c_sources=() c_headers=() shell=() python=() python_tests=() python_programs=()
for file in "${files[@]}"; do
  [[ -f $file ]] || continue
  case $file in
  *.c) c_sources+=("$file") ;;
  *.h) c_headers+=("$file") ;;
  *.sh) shell+=("$file") ;;
  tests/*.py) python_tests+=("$file") ;;
  *.py) python+=("$file") ;;
  *) case $(head -n 1 -- "$file" | tr -d '\0') in
    '#!'*python*) python_programs+=("$file") ;;
    '#!'*sh) shell+=("$file") ;;
    esac ;;
  esac
done

failed=()

# check NAME COMMAND [FILE]...
check() {
  (($# > 2)) || return 0
  echo "== $1"
  "$2" "${@:3}" || failed+=("$1")
}

c_format() {
  clang-format --dry-run --Werror "$@"
}

c_tidy() {
  configure -DBUILD_TESTING=ON >/dev/null || return
  printf '%s\0' "$@" | xargs -0 -n 4 -P "$cores" clang-tidy --quiet -p "$build" 2>&1 | sed '/ generated\.$/d'
}

shell_style() {
  shellcheck --external-sources "$@"
}

python_types() {
  mypy --scripts-are-modules --cache-dir "$build/mypy" "$@"
}

check clang-format c_format "${c_sources[@]}" "${c_headers[@]}"
check clang-tidy c_tidy "${c_sources[@]}"
check shellcheck shell_style "${shell[@]}"
check flake8 flake8 "${python[@]}" "${python_programs[@]}" "${python_tests[@]}"
check mypy python_types "${python[@]}" "${python_programs[@]}"

if ((${#failed[@]} > 0)); then
  echo "Failed: ${failed[*]}" >&2
  exit 1
fi
