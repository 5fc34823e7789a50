#!/usr/bin/env bash
# Cross-compiles for aarch64 in build-aarch64/, on Debian or Ubuntu. Under qemu-user it then runs the
# kernels' tests, and holds a table and seeded simulations against this machine's own build.
# Usage: scripts/aarch64.sh [ITEMS]   The table is that of ITEMS in 1024 cells; 300 by default.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
scripts/setup.sh aarch64
source scripts/environment.sh
build=$PWD/build-aarch64
sysroot=$build/sysroot

[[ -e $sysroot/provided ]] || scripts/unpack-packages.sh "$sysroot" arm64 libstdc++6 libgomp1 \
  $(awk '$1 == "run" && $2 == "required" && $3 ~ /-dev$/ { print $3 }' scripts/packages.txt) \
  libgtest-dev librandom123-dev
qemu=(qemu-aarch64 -cpu neoverse-n1 -L "$sysroot")
cmake -S . -B "$build" -G Ninja -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_SYSROOT="$sysroot" -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
  -DCMAKE_CROSSCOMPILING_EMULATOR="$(IFS=';' && echo "${qemu[*]}")" \
  -DLINPROBE_{CUDA,MPI,HDF5}=OFF -DLINPROBE_{TESTS,WERROR}=ON >/dev/null
cmake --build "$build" --parallel "$(nproc)" --target linprobe_program linprobe_tests

arm() { "${qemu[@]}" "$build/bin/linprobe" "$@"; }
arm info --format json | grep '"instruction_set": "neon"'
arm selftest
LINPROBE_TEST_SCALE=0.2 "${qemu[@]}" "$build/bin/linprobe_tests" --gtest_brief=1 \
  --gtest_filter='*Kernels.*:CpuTables.*:Crt.*:Field.*:Philox.*'
for job in "exact -m 1024 -n ${1:-300}" "simulate -m 1024 -n 921 --trials 1e4 --seed 1" \
  "simulate -m 1024 -n 921 --trials 1e4 --seed 1 --engine counts" \
  "simulate -m 1e6 --load 0.9 --trials 2 --seed 1 --engine counts" \
  "simulate -m 1024 -n 921 --trials 1e3 --seed 1 --bucket 4" \
  "simulate -m 1e6 --load 0.9 --trials 2 --seed 1 --details --policy lcfs"; do
  arm $job --quiet -o "$build/emulated.json"
  scripts/run.sh $job --quiet --device cpu -o "$build/native.json"
  cmp "$build"/{emulated,native}.json
  echo "aarch64 gives the same for: $job"
done
