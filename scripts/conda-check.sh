#!/usr/bin/env bash
# Builds and tests the project with a second toolchain, in build-conda/: conda-forge's newest GCC,
# CMake, Open MPI and libraries, and CUDA 12. It needs micromamba or conda.
# Each file is compiled by itself here, so none can lean on what a neighbour includes.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/environment.sh
conda=$(find_conda) || { echo "linprobe: error: this check needs micromamba or conda" >&2 && exit 1; }
build=$PWD/build-conda

if [[ ${CONDA_PREFIX:-} != "$build/env" ]]; then
  [[ -e build/cuda/12/complete ]] || scripts/fetch-cuda.sh 12 build/cuda/12
  # These are the names that the set-up advises, but cxx-compiler is some versions behind.
  mapfile -t packages < <(awk '$1 ~ /^run$|test/ && $5 != "-" && $5 != "cxx-compiler" { print $5 }' \
    scripts/packages.txt | grep -vxE 'strace|ccache' | sort -u)
  packages+=("gxx_linux-$(uname -m | sed s/x86_64/64/)" pytest pytest-xdist numpy scipy sympy h5py)
  if [[ $(cat "$build/packages" 2>/dev/null) != "${packages[*]}" ]]; then
    echo "linprobe: fetching conda-forge's toolchain into $build/env" >&2
    rm -rf "$build"
    "$conda" create --yes --quiet --prefix "$build/env" --override-channels --channel conda-forge \
      "${packages[@]}" >/dev/null
    echo "${packages[*]}" >"$build/packages"
  fi
  exec "$conda" run --prefix "$build/env" scripts/conda-check.sh
fi

# The V100 is the one GPU that needs CUDA 12.
cmake -S . -B "$build" -G Ninja -DCMAKE_CUDA_COMPILER="$PWD/build/cuda/12/bin/nvcc" \
  -DLINPROBE_GPUS=70 -DLINPROBE_UNITY=OFF -DLINPROBE_{CUDA,MPI,HDF5,TESTS,WERROR}=ON >/dev/null
cmake --build "$build" --parallel "$(nproc)" -- -k 0 | { grep -v '^\[' || true; }
"$build/bin/linprobe" info --device cpu
export OMP_WAIT_POLICY=passive
ctest --test-dir "$build" --output-on-failure --parallel "$(nproc)"
export LINPROBE=$build/bin/linprobe
pytest -q -rs -n "$(nproc)" tests/cli tests/virtual_gpu -m mpi
# The libraries of conda-forge's MPI take 0.4 s to load, and the other tests start the program
# thousands of times.
cmake "$build" -DLINPROBE_MPI=OFF >/dev/null
cmake --build "$build" --parallel "$(nproc)" | tail -n 40
pytest -q -rs -n "$(nproc)" --dist loadgroup tests/cli tests/virtual_gpu -m 'not mpi'
