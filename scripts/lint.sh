#!/usr/bin/env bash
# Format and static checks of all C++ and Python. Needs the builds that scripts/test.sh makes.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh lint
source scripts/environment.sh
scripts/python-env.sh scripts/lint-requirements.txt

git ls-files -z '*.cpp' '*.hpp' '*.cu' '*.cuh' | xargs -0 clang-format --dry-run --Werror
build/venv/bin/ruff check .
build/venv/bin/ruff format --check .
build/venv/bin/mypy host/python/linprobe bench

# Each line is a build folder and a file. cuda/absent.cpp gets the flags of its neighbours.
units() {
  sed -n 's/^ *"file": "\(.*\.c[px][px]\)",\?$/build\n\1/p' build/compile_commands.json
  printf '%s\n' build kernels/cuda/absent.cpp
  printf '%s\n' build/wheel build/wheel/host/python/CMakeFiles/_core.dir/Unity/unity_0_cxx.cxx
}
# Of the files that Highway compiles for each target, one SIMD target is enough.
flags=(-Wno-unknown-warning-option -Wno-unused-command-line-argument -DHWY_COMPILE_ONLY_STATIC)
[[ $(uname -m) != x86_64 ]] || flags+=(-march=skylake-avx512)
tidy=(clang-tidy --quiet --config-file=.clang-tidy)
findings() { grep -v ' warnings\? generated[a-z ]*\.$' || true; }
units | xargs -d '\n' -n 2 -P "$(nproc)" "${tidy[@]}" "${flags[@]/#/--extra-arg=}" -p 2>&1 | findings

# clang-tidy cannot parse the toolkit's device headers, so scripts/lint-cuda stands in for them.
# It crashes on GoogleTest in CUDA mode, which leaves out the tests' two .cu files.
toolkit=$(sed -n 's/^CMAKE_CUDA_COMPILER:[A-Z]*=\(.*\)\/bin\/nvcc$/\1/p' build/CMakeCache.txt)
if [[ -n $toolkit ]]; then
  git ls-files 'kernels/*.cu' | xargs -P "$(nproc)" -I FILE "${tidy[@]}" FILE -- -x cuda --cuda-host-only \
    -nocudainc -nocudalib -std=c++20 -Wall -Wextra -Wshadow -Wno-missing-field-initializers \
    -Ikernels -Itests -isystem scripts/lint-cuda -idirafter "$toolkit/include" \
    -include intrinsics.cuh -Wno-unknown-cuda-version 2>&1 | findings
fi
# All files take five minutes. These are the kinds that need flags or includes of their own, and a
# source file of each folder.
{
  git ls-files '*-inl.hpp' 'host/include/*' {kernels,tests}/'*'.{cu,cuh}
  git ls-files {bench,host,kernels,tests}/'*.cpp' | awk '{ f = $0; sub("/[^/]*$", "", f) } !seen[f]++'
} | xargs scripts/clangd-check.sh
echo "lint: clean"
