#!/usr/bin/env bash
# Write a release's results with that release's own program. README.md says what they are for.
#
#   tests/released/make.sh PROGRAM tests/released/VERSION
set -euo pipefail

program=$(realpath "$1")
cd "$2"
mkdir results continued

# A run takes one step however little time it has, and then stops with status 75.
one_step() {
  "$program" "$@" --resume --walltime 0:00:00.000001 >/dev/null || (($? == 75))
}

for name in rigid solid walls; do
  "$program" run "cases/$name.yaml" -o "results/$name" >/dev/null
done
for name in automatic beam fibers; do
  for _ in 1 2 3; do one_step run "cases/$name.yaml" -o "results/$name"; done
done

# One run of the sweep is finished, one is stopped and one is pending. A sweep starts no run once its time is up, so
# the stopped one is made by itself.
sweep=(sweep cases/sweep.yaml --vary "flow.reynolds=20,30,40")
"$program" "${sweep[@]}" -o results/sweep --task 0 >/dev/null
one_step run cases/sweep.yaml --set flow.reynolds=30 -o results/sweep/run-0001
"$program" "${sweep[@]}" -o results/sweep --gather >/dev/null || (($? == 75))

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cp -r results/. "$scratch"
for name in automatic beam fibers rigid solid walls; do
  "$program" run "cases/$name.yaml" -o "$scratch/$name" --resume --set time.end=0.32 >/dev/null
  cp "$scratch/$name/history.csv" "continued/$name.csv"
done
cp "$scratch/rigid/probes.csv" continued/rigid-probes.csv
cp "$scratch/rigid/mean.h5" continued/rigid-mean.h5
"$program" "${sweep[@]}" -o "$scratch/sweep" --resume >/dev/null
cp "$scratch/sweep/sweep.csv" continued/sweep.csv
