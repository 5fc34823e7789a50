#!/usr/bin/env bash
# Builds the baselines and prints the ratios. Usage: bench/run.sh [--write] [GROUP...]
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh bench
source scripts/environment.sh
scripts/python-env.sh bench/requirements.txt
scripts/build.sh all -DLINPROBE_BENCH=ON
exec build/venv/bin/python bench/ratios.py "$@"
