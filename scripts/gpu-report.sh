#!/usr/bin/env bash
# For the owner of a GPU: self-test, kernel tests, compute-sanitizer and benchmarks in one report.
# Usage: scripts/gpu-report.sh [FILE]   The default is gpu-report.txt. LARGE=1 adds n = 2000.
set -uo pipefail
report=$(realpath -m "${1:-gpu-report.txt}")
cd "$(dirname "$(readlink -f "$0")")/.."
scripts/setup.sh test && scripts/build.sh all -DLINPROBE_TESTS=ON || exit 1
program=build/bin/linprobe
scratch=$(mktemp -d build/gpu-report-XXXXXX)
trap 'rm -rf "$scratch"' EXIT

failures=0
step() {
  printf '\n== %s\n' "$*"
  local start=$EPOCHREALTIME status=0
  "$@" 2>&1 || status=$?
  awk -v status=$status -v start="${start/,/.}" -v end="${EPOCHREALTIME/,/.}" \
    'BEGIN { printf "-- status %d after %.2f s\n", status, end - start }'
  ((status == 0)) || failures=$((failures + 1))
  return $status
}

same_on_both() {
  "$program" "$@" --device cuda --format csv >"$scratch/cuda" &&
    "$program" "$@" --device cpu --format csv >"$scratch/cpu" && cmp "$scratch/cuda" "$scratch/cpu"
}

report() {
  step "$program" info
  step nvidia-smi
  step "$program" selftest --device cuda || return 1
  step build/bin/linprobe_tests --gtest_filter='*Kernels.*:LiteralEngine.*'
  for tool in memcheck racecheck synccheck initcheck; do
    step compute-sanitizer --tool $tool --error-exitcode 1 "$program" selftest --device cuda
  done
  step same_on_both exact -m 1024 -n 200
  step same_on_both simulate -m 2^28 --load 0.9 --trials 8 --seed 1
  step "$program" bench --device cuda
  step "$program" parking -n 1000 --device cuda -o "$scratch/table.txt"
  [[ -z ${LARGE:-} ]] || step "$program" parking -n 2000 --device cuda --work "$scratch/work"
  printf '\n%d steps failed\n' $failures
  ((failures == 0))
}

report | tee "$report"
