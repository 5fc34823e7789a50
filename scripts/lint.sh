#!/usr/bin/env bash
# Format and static checks of all C++ and Python. Needs the build that scripts/test.sh makes.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh lint
scripts/python-env.sh scripts/lint-requirements.txt

git ls-files -z '*.cpp' '*.hpp' '*.cu' '*.cuh' | xargs -0 clang-format --dry-run --Werror
build/venv/bin/ruff check .
build/venv/bin/ruff format --check .
git ls-files -z '*.py' ':!tests' | xargs -0 build/venv/bin/mypy

# Device code is linted through its host build, tests/support/emulated_backend.cpp. Of the files
# that Highway compiles for each target, one SIMD target is enough.
sed -n 's/^ *"file": "\(.*\.c[px][px]\)",\?$/\1/p' build/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument \
    --extra-arg=-Wno-unused-command-line-argument --extra-arg=-march=skylake-avx512 \
    --extra-arg=-DHWY_COMPILE_ONLY_STATIC 2>&1 | { grep -v ' warnings\? generated\.$' || true; }
echo "lint: clean"
