#!/usr/bin/env bash
# Chooses a CUDA toolkit that suits this machine's driver and GPUs, and fetches one if need be.
# Usage: scripts/choose-cuda.sh PURPOSE   scripts/setup.sh calls it, with its own argument.
#
# The choice is left in two files. CMake reads the first, and scripts/build.sh the second.
#   build/cuda/nvcc   has the path of the compiler, or is empty.
#   build/cuda/gpus   has the architectures of the GPUs that were ever seen here, such as 86.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/environment.sh
purpose=$1
folder=$PWD/build/cuda
mkdir -p "$folder"

# These are NVIDIA's least driver and architecture for CUDA 13, and the least driver for CUDA 12.
# The kernels themselves need sm_70, the V100.
least_driver_of_13=580 least_architecture_of_13=75 least_driver_of_12=525 least_architecture=70

say() { echo "linprobe: $*" >&2; }

# Rewrites a file only if it changes, since a newer file makes CMake run again.
update() { [[ -e $1 && $(<"$1") == "$2" ]] || echo "$2" >"$1"; }

cached() { sed -n "s/^$1:[A-Z]*=//p" build/CMakeCache.txt 2>/dev/null || true; }

# Sets `architectures` to those of the GPUs that the kernels can use, and `newest_cuda` to the
# newest major version of CUDA that serves all of them.
survey_gpus() {
  architectures=() newest_cuda=99
  local report line driver architecture
  # A driver from before 510 does not know compute_cap.
  report=$(nvidia-smi --query-gpu=driver_version,compute_cap --format=csv,noheader 2>/dev/null) ||
    report=$(nvidia-smi --query-gpu=driver_version --format=csv,noheader 2>/dev/null) || return 0
  while read -r line; do
    [[ $line =~ ^([0-9]+)[0-9.]*(,\ *([0-9]+)\.([0-9]))? ]] || continue
    driver=${BASH_REMATCH[1]}
    architecture=${BASH_REMATCH[3]:-7}${BASH_REMATCH[4]:-5}
    ((driver >= least_driver_of_12 && architecture >= least_architecture)) || continue
    ((driver >= least_driver_of_13 && architecture >= least_architecture_of_13)) || newest_cuda=12
    architectures+=("$architecture")
  done <<<"$report"
}

# Lists the places where an nvcc may be. One that the user has installed precedes a fetched one.
candidates() {
  local prefix
  type -aP nvcc || true
  for prefix in "${CUDA_HOME:-}" "${CUDA_PATH:-}" "${CONDA_PREFIX:-}" /usr/local/cuda{,-*}; do
    [[ -z $prefix ]] || echo "$prefix/bin/nvcc"
  done
  for prefix in "$folder"/{13,12}; do
    [[ ! -e $prefix/complete ]] || echo "$prefix/bin/nvcc"
  done
}

# Prints the first nvcc from version 12 up to version $1 that works with the C++ compiler.
find_nvcc() {
  local nvcc
  while read -r nvcc; do
    [[ -x $nvcc && $("$nvcc" --version 2>/dev/null) =~ release\ ([0-9]+) ]] || continue
    ((BASH_REMATCH[1] >= 12 && BASH_REMATCH[1] <= $1)) || continue
    # The trial takes a second, so the compiler that passed it last time is spared.
    if [[ $nvcc == "$(cat "$folder/nvcc" 2>/dev/null)" ]] || cmake -DNVCC="$nvcc" -DSCRATCH="$folder" \
      -DHOST="${CUDAHOSTCXX:-${CXX:-c++}}" -P scripts/cmake/try_nvcc.cmake &>/dev/null; then
      echo "$nvcc"
      return
    fi
  done < <(candidates)
}

# Fetches the toolkit of this major version if that is allowed, and has not failed here before.
fetch() {
  local failed=$folder/$1.failed
  [[ ${LINPROBE_GET_CUDA:-} != 0 && ! -e $folder/$1/complete ]] || return 0
  if [[ -e $failed && ${LINPROBE_GET_CUDA:-} != 1 ]]; then
    say "CUDA $1 could not be fetched earlier; LINPROBE_GET_CUDA=1 tries again"
    return
  fi
  local status=0
  scripts/fetch-cuda.sh "$1" "$folder/$1" || status=$?
  # Status 3 is the lack of conda, which costs nothing to notice again. A time-out would.
  ((status == 0 || status == 3)) || touch "$failed"
}

[[ ${LINPROBE_GET_CUDA:-0} == [01] ]] ||
  { say "error: LINPROBE_GET_CUDA must be 0 or 1, not '$LINPROBE_GET_CUDA'" && exit 2; }

# The nodes of a cluster may share build/, so the list only grows.
survey_gpus
read -ra seen < <(cat "$folder/gpus" 2>/dev/null) || seen=()
for architecture in "${seen[@]}"; do
  ((architecture >= least_architecture_of_13)) || newest_cuda=12
done
update "$folder/gpus" "$(printf '%s\n' "${seen[@]}" "${architectures[@]}" | sort -nu | paste -sd ' ')"

# A user who has turned CUDA off, or has named a compiler, keeps that choice.
if [[ $(cached LINPROBE_CUDA) == OFF || -n ${CUDACXX:-}${CUDAToolkit_ROOT:-} ||
  $(cached CMAKE_CUDA_COMPILER) != "$(cached LINPROBE_FOUND_NVCC)" ]]; then
  exit 0
fi

# The tests run the kernels on the virtual GPU, and the packages are for other machines.
needed_anyway=true
[[ $purpose != @(run|aarch64) || ${LINPROBE_GET_CUDA:-} == 1 ]] || needed_anyway=false

nvcc=$(find_nvcc $newest_cuda)
if [[ -z $nvcc ]] && { ((${#architectures[@]} > 0)) || $needed_anyway; }; then
  fetch $((newest_cuda == 12 ? 12 : 13))
  nvcc=$(find_nvcc $newest_cuda)
fi
if [[ -z $nvcc && ${LINPROBE_GET_CUDA:-} == 1 ]]; then
  say "error: LINPROBE_GET_CUDA is 1, but no toolkit that works here could be provided"
  exit 1
fi
# With a toolkit that is too new for the GPU, the program can at least say why it takes the CPU.
if [[ -z $nvcc && $newest_cuda == 12 ]]; then
  [[ -n $(find_nvcc 99) ]] || ! $needed_anyway || fetch 13
  nvcc=$(find_nvcc 99)
fi
update "$folder/nvcc" "$nvcc"
