#!/usr/bin/env bash
# Brings build/ up to date, and is silent if it already is. scripts/setup.sh must have run.
# Usage: scripts/build.sh TARGET [CMAKE_OPTION...]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh
target=$1
shift
mkdir -p build
exec </dev/null 9>build/.lock
flock 9 # The ranks of one launch may all arrive here at once.

# Every script configures a new folder in the same way, so that none has to compile it again.
if [[ ! -f build/CMakeCache.txt ]]; then
  set -- -G Ninja "$@"
  ! command -v ccache >/dev/null || set -- -DCMAKE_{CXX,CUDA}_COMPILER_LAUNCHER=ccache "$@"
fi
# A folder that was configured by hand has code for all GPUs, and stays so.
gpus=$(cat build/cuda/gpus 2>/dev/null || true)
grep -qsxE "LINPROBE_GPUS:STRING=(all|$gpus)" build/CMakeCache.txt || set -- "-DLINPROBE_GPUS=$gpus" "$@"
if [[ ! -f build/build.ninja && ! -f build/Makefile ]]; then
  echo "linprobe: building in build/; the first time takes a few minutes" >&2
  set -- "$@" -S .
fi

if ! { { (($# == 0)) || cmake -S . -B build "$@"; } &&
  cmake --build build --target "$target" --parallel "$(nproc)"; } >build/build.log 2>&1; then
  tail -n 40 build/build.log >&2
  echo "linprobe: the build failed; build/build.log has all its output" >&2
  exit 1
fi
grep '^linprobe: building for the CPU' build/build.log >&2 || true
