#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs every test.
# With LINPROBE_STRICT=1, as in .ci/run, the kernels are compiled for all GPUs, a warning is an
# error, and a test may be skipped only for want of hardware.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
scripts/setup.sh test
source scripts/environment.sh
export OMP_WAIT_POLICY=passive # Tests run side by side, where a spinning thread only delays others.
scripts/python-env.sh tests/requirements.txt &
installing=$!

options=(-DLINPROBE_TESTS=ON -DLINPROBE_BENCH=ON)
[[ ${LINPROBE_STRICT:-} != 1 ]] || options+=(-DLINPROBE_WERROR=ON -DLINPROBE_GPUS=all)
scripts/build.sh all "${options[@]}"
ctest --test-dir build --output-on-failure --parallel "$(nproc)"

wait $installing
echo "linprobe: building the Python package" >&2
# With the same settings as the main build, ccache supplies the library's objects.
mapfile -t settings < <(sed -nE \
  's/^(LINPROBE_(CUDA|GPUS|WERROR)|CMAKE_(CXX|CUDA)_COMPILER_LAUNCHER):[A-Z]*=/--config-settings=cmake.define.\1=/p' \
  build/CMakeCache.txt)
CXX=${CXX:-c++} build/venv/bin/pip install --quiet --no-deps --disable-pip-version-check \
  --no-build-isolation --config-settings=build-dir=build/wheel "${settings[@]}" .
build/venv/bin/pytest -q -rs -n "$(nproc)" --dist loadgroup tests
