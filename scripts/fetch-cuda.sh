#!/usr/bin/env bash
# Fetches nvcc and the CUDA runtime into a folder, without root. The file `complete` marks success.
# Usage: scripts/fetch-cuda.sh 12|13 FOLDER   The status is 3 if CUDA 12 is wanted and conda is missing.
set -euo pipefail
exec >&2 </dev/null
scripts=$(dirname "$(readlink -f "$0")")
source "$scripts/environment.sh"
major=$1
prefix=$(readlink -m "$2")

# Version 13.0 is the one whose PTX every driver for CUDA 13 can compile.
from_pypi() {
  echo "linprobe: fetching CUDA 13.0 into $prefix: NVIDIA's packages from PyPI, 0.1 GB to download" \
    "and 0.3 GB on disk. LINPROBE_GET_CUDA=0 forbids this."
  "$scripts/install-packages.sh" pip
  "$scripts/python-env.sh"
  rm -rf "$prefix" "$prefix.wheels"
  "$scripts/../build/venv/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir \
    --target "$prefix.wheels" 'cuda-toolkit[nvcc,cudart,cccl,crt,nvvm]==13.0.*'
  mv "$prefix.wheels/nvidia/cu13" "$prefix"
  mv "$prefix.wheels" "$prefix/licences"
}

# PyPI's packages of CUDA 12 have no nvcc. conda-forge's bring a GCC that nvcc accepts.
from_conda_forge() {
  local request=(create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge
    cuda-version=12 cuda-nvcc cuda-cudart-dev cuda-cudart-static cuda-cccl)
  local conda
  if ! conda=$(find_conda); then
    echo "linprobe: this GPU or its driver needs CUDA 12. Install micromamba or conda and run this" \
      "again, or get the toolkit by"
    echo "  micromamba $(printf '%q ' "${request[@]}")&& touch $(printf %q "$prefix/complete")"
    exit 3
  fi
  echo "linprobe: fetching CUDA 12 into $prefix: conda-forge's packages, 0.3 GB to download" \
    "and 1.3 GB on disk. LINPROBE_GET_CUDA=0 forbids this."
  rm -rf "$prefix"
  "$conda" "${request[@]}" >/dev/null
}

if [[ $major == 12 ]]; then from_conda_forge; else from_pypi; fi
touch "$prefix/complete"
