#!/usr/bin/env bash
# Builds a self-contained wheel and a relocatable archive in dist/, on Debian or Ubuntu as installed.
# Both have CUDA and HDF5, bundle their libraries with the licences, and have no MPI.
# Usage: scripts/package.sh [CMAKE_OPTION...]   Such as -DLINPROBE_CUDA=OFF.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
scripts/setup.sh package
scripts/python-env.sh scripts/package/requirements.txt
source scripts/environment.sh
PATH=$PWD/build/venv/bin:$PATH
options=(-DLINPROBE_CUDA=ON -DLINPROBE_HDF5=ON -DLINPROBE_MPI=OFF "$@")
# With ccache, the wheel takes the archive's objects.
! command -v ccache >/dev/null || options+=(-DCMAKE_{CXX,CUDA}_COMPILER_LAUNCHER=ccache)
stage=$PWD/build/package-stage
rm -rf "$stage" && mkdir -p "$stage/dist" dist

cmake -S . -B build/package -G Ninja -DCMAKE_INSTALL_LIBDIR=lib "${options[@]}" >/dev/null
cmake --build build/package --parallel "$(nproc)"
version=$(build/package/bin/linprobe --version)
name=linprobe-${version##* }-linux-$(uname -m)
prefix=$stage/$name
cmake --install build/package --prefix "$prefix" --strip >/dev/null

# The C library stays the host's, since its loader and the GPU's driver must match it.
mapfile -t libraries < <(ldd "$prefix"/lib/*.so | awk '$2 == "=>" { print $3 }' | sort -u |
  grep -vE '/(libc|libm|libdl|librt|libpthread|libresolv|ld-linux[^/]*)\.so')
cp -L "${libraries[@]}" "$prefix/lib"
find "$prefix/lib" -maxdepth 1 -type f -exec patchelf --set-rpath '$ORIGIN' {} +
patchelf --set-rpath '$ORIGIN/../lib' "$prefix/bin/linprobe"
licences=$prefix/share/doc/linprobe/licences
scripts/package/collect-licences.sh "$licences" build/package "${libraries[@]}"
tar -czf "$stage/dist/$name.tar.gz" -C "$stage" --owner=0 --group=0 "$name"

CXX=${CXX:-c++} CMAKE_ARGS="${options[*]}" pip wheel --quiet --no-deps --disable-pip-version-check \
  --no-build-isolation --config-settings=build-dir=build/package-wheel --wheel-dir "$stage/plain" .
auditwheel repair --wheel-dir "$stage/repaired" "$stage"/plain/*.whl 2>"$stage/auditwheel.log" ||
  { cat "$stage/auditwheel.log" >&2 && exit 1; }
wheel unpack --dest "$stage/unpacked" "$stage"/repaired/*.whl >/dev/null
metadata=("$stage"/unpacked/*/*.dist-info)
mkdir -p "${metadata[0]}/licenses"
cp -r "$licences" "${metadata[0]}/licenses/bundled"
wheel pack --dest-dir "$stage/dist" "$stage"/unpacked/* >/dev/null

mv "$stage"/dist/* dist
ls -sh dist/*"${version##* }"*
