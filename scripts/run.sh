#!/usr/bin/env bash
# Installs what is missing, builds the program if it is stale, and runs it with these arguments.
set -euo pipefail
scripts=$(dirname "$(readlink -f "$0")")
"$scripts/setup.sh" run
"$scripts/build.sh" linprobe_program
exec "$scripts/../build/bin/linprobe" "$@"
