#!/usr/bin/env bash
# Fuzz the parsers, all at once, under AddressSanitizer and UBSan. Needs clang with libFuzzer (Debian: libclang-rt-dev).
#
#   tests/fuzz/run.sh [SECONDS [NAME]...]     600 seconds on every fuzz_NAME.c by default
#
# Programs, logs, the growing corpus and any input that fails go to $ALULA_FUZZ, by default build/fuzz.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$here/../..
work=${ALULA_FUZZ:-$root/build/fuzz}
seconds=${1:-600}
names=("${@:2}")
if ((${#names[@]} == 0)); then
  names=("$here"/fuzz_*.c)
  names=("${names[@]##*/fuzz_}")
  names=("${names[@]%.c}")
fi

flags=(-std=gnu11 -D_GNU_SOURCE -O1 -g -I"$root/src" -fno-sanitize-recover=all)
sanitizers=address,undefined,float-cast-overflow
read -ra libraries <<<"$(pkg-config --libs muparser yaml-0.1 json-c) -lm"
sources=("$root"/src/{base,text,grid,geometry/{planar,spatial,import,import/outline}}/*.c)
[[ " ${names[*]} " != *" case "* ]] || sources+=("$root"/src/{case,case/sections}/*.c)

mkdir -p "$work"
objects=()
for source in "${sources[@]}"; do
  objects+=("$work/$(basename "$(dirname "$source")")_$(basename "$source" .c).o")
  "${CLANG:-clang}" "${flags[@]}" -fsanitize=fuzzer-no-link,$sanitizers -c "$source" -o "${objects[-1]}"
done
for name in "${names[@]}"; do
  "${CLANG:-clang}" "${flags[@]}" -fsanitize=fuzzer,$sanitizers "$here/fuzz_$name.c" "${objects[@]}" "${libraries[@]}" \
    -o "$work/$name"
done

declare -A process
for name in "${names[@]}"; do
  corpus=("$work/$name.corpus")
  [[ ! -d $here/seeds/$name ]] || corpus+=("$here/seeds/$name")
  mkdir -p "${corpus[0]}"
  "$work/$name" -max_total_time="$seconds" -max_len=4096 -timeout=60 -rss_limit_mb=1024 -print_final_stats=1 \
    -artifact_prefix="$work/$name-" "${corpus[@]}" >"$work/$name.log" 2>&1 &
  process[$name]=$!
done

status=0
for name in "${names[@]}"; do
  if wait "${process[$name]}"; then
    echo "$name: $(sed -n 's/^stat::number_of_executed_units: *//p' "$work/$name.log") runs, nothing found"
  else
    echo "$name: FAILED; see $work/$name.log"
    status=1
  fi
done
exit $status
