#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs every test.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
scripts/setup.sh test
scripts/python-env.sh tests/requirements.txt
options=(-DLINPROBE_TESTS=ON -DLINPROBE_BENCH=ON)
[[ -z ${CI:-} ]] || options+=(-DLINPROBE_WERROR=ON)
scripts/build.sh all "${options[@]}"
ctest --test-dir build --output-on-failure --parallel "$(nproc)"
build/venv/bin/pytest -q -rs -n "$(nproc)" tests
