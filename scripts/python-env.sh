#!/usr/bin/env bash
# Makes the virtual environment build/venv, and installs a requirements file into it, unless that
# very file has been installed there.
# Usage: scripts/python-env.sh [REQUIREMENTS]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh

wheels=(build/packages/usr/share/python-wheels/pip-*.whl)
if [[ ! -x build/venv/bin/pip && -e ${wheels[0]} ]]; then
  # Debian's ensurepip and its pip look for their files only where a package would install them, and
  # that pip cannot even start without /etc/ssl/certs. So it is told where the certificates are,
  # and is used just once: to fetch the pip of PyPI, which carries its own.
  python3 -m venv --without-pip build/venv
  PYTHONPATH=${wheels[0]} build/venv/bin/python - install --quiet --ignore-installed pip >&2 <<'PYTHON'
import os, runpy
from pip._vendor import certifi

if "PIP_CERT" in os.environ:
    certifi.where = lambda: os.environ["PIP_CERT"]
runpy.run_module("pip", run_name="__main__")
PYTHON
fi
[[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
(($# > 0)) || exit 0

stamp=build/venv/installed-${1//\//-}
! cmp -s "$1" "$stamp" || exit 0
echo "linprobe: installing into build/venv: $(grep -v '^#' "$1" | tr '\n' ' ')" >&2
build/venv/bin/pip install --quiet --disable-pip-version-check -r "$1" >&2
cp "$1" "$stamp"
