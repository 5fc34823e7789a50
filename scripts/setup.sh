#!/usr/bin/env bash
# Provides what is missing for a purpose: first the system's packages, and then a CUDA toolkit.
# Usage: scripts/setup.sh [run|test|lint|bench|ci|package|aarch64]
# scripts/packages.txt says what each purpose needs, and docs/install.md what happens where.
set -euo pipefail
exec >&2
scripts=$(dirname "$(readlink -f "$0")")
purpose=${1:-run}
mkdir -p "$scripts/../build"
exec 9>"$scripts/../build/.setup-lock"
flock 9 # The ranks of one launch may all arrive here at once.

"$scripts/install-packages.sh" "$purpose"
"$scripts/choose-cuda.sh" "$purpose"
