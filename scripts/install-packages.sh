#!/usr/bin/env bash
# Provides the packages of scripts/packages.txt that a purpose needs. On Debian and Ubuntu it
# installs them, or without root unpacks them under build/packages. Elsewhere it lists them.
# Usage: scripts/install-packages.sh PURPOSE   scripts/setup.sh calls it, and holds the lock.
# LINPROBE_UNPACK=1 unpacks without trying sudo.
set -euo pipefail
exec >&2
scripts=$(dirname "$(readlink -f "$0")")
source "$scripts/environment.sh"
mkdir -p "$LINPROBE_BUILD"

# These purposes include others.
purposes="run|$1"
[[ $1 != @(lint|bench|ci) ]] || purposes+="|test"
[[ $1 != ci ]] || purposes+="|lint"

is_debian() { command -v dpkg-query >/dev/null && command -v apt-get >/dev/null; }
is_root() { [[ $(id -u) == 0 && -z ${LINPROBE_UNPACK:-} ]]; }

has_header() {
  local prefix prefixes
  IFS=: read -ra prefixes <<<"${CMAKE_PREFIX_PATH:-}:${CONDA_PREFIX:-}"
  for prefix in "${prefixes[@]}"; do
    [[ -z $prefix || ! -e $prefix/include/$1 ]] || return 0
  done
  printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" | "${CXX:-c++}" -x c++ -E - &>/dev/null
}

# Whether the software is there, from a package, a module, a prefix or a conda environment.
is_present() {
  local package=$1 probe
  [[ $known != *" $package "* ]] || return 0
  if is_debian && is_root; then return 1; fi # Root gets the very package.
  for probe in ${2//|/ }; do
    case $probe in
      *.h | *.hpp) ! has_header "$probe" || return 0 ;;
      python:venv) ! python3 -c 'import ensurepip' &>/dev/null || return 0 ;;
      python:headers) [[ ! -e $(python3 -c 'import sysconfig as s; print(s.get_path("include"))' 2>/dev/null)/Python.h ]] || return 0 ;;
      c++) ! command -v "${CXX:-c++}" >/dev/null || return 0 ;;
      *) ! command -v "$probe" >/dev/null || return 0 ;;
    esac
  done
  return 1
}

known=" $(cat "$LINPROBE_PACKAGES/provided" 2>/dev/null | tr '\n' ' ' || true)"
if is_debian; then
  known+=$(dpkg-query -W -f '${db:Status-Abbrev}${Package}\n' | sed -n 's/^[ih]i //p' | tr '\n' ' ')
  # From FLINT 3 on, Arb is part of it.
  [[ $(dpkg-query -W -f '${Version}' libflint-dev 2>/dev/null) != [3-9].* ]] || known+="libflint-arb-dev "
fi

required=() optional=() for_root=() conda=() spack=()
while read -r needed_for need package probe conda_name spack_name; do
  [[ ,$needed_for, =~ ,($purposes), ]] || continue
  ! is_present "$package" "$probe" || continue
  case $need in
    required) required+=("$package") ;;
    optional) optional+=("$package") ;;
    root) for_root+=("$package") ;;
  esac
  [[ $need != required || $conda_name == - ]] || conda+=("$conda_name")
  [[ $need != required || $spack_name == - ]] || spack+=("$spack_name")
done <"$scripts/packages.txt"
((${#required[@]} + ${#optional[@]} + ${#for_root[@]} > 0)) || exit 0

install_packages() {
  local as_root=() package wanted=()
  is_root || as_root=(sudo)
  echo "linprobe: installing $*"
  "${as_root[@]}" apt-get update -qq </dev/null || return
  for package in "$@"; do
    [[ $package == libflint-arb-dev && $(apt-cache policy libflint-dev) != *'Candidate: 2.'* ]] || wanted+=("$package")
  done
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
    --no-install-recommends "${wanted[@]}" </dev/null >/dev/null
}

# Only a required package is worth a password prompt.
may_install() {
  is_root && return
  [[ -z ${LINPROBE_UNPACK:-} && ! -d $LINPROBE_PACKAGES ]] && command -v sudo >/dev/null &&
    { sudo -n true 2>/dev/null || { ((${#required[@]} > 0)) && [[ -t 0 ]] && sudo -v; }; }
}

if is_debian && may_install; then
  ! install_packages "${required[@]}" "${optional[@]}" "${for_root[@]}" || exit 0
elif is_debian && ((${#required[@]} + ${#optional[@]} > 0)); then
  # Without a network, an optional package would cost every run its time-outs.
  tried=$LINPROBE_BUILD/.tried-to-unpack
  if ((${#required[@]} > 0)) || [[ $(cat "$tried" 2>/dev/null) != "${optional[*]}" ]]; then
    echo "${optional[*]}" >"$tried"
    echo "linprobe: unpacking under build/packages: ${required[*]} ${optional[*]}"
    ! "$scripts/unpack-packages.sh" "$LINPROBE_PACKAGES" native "${required[@]}" "${optional[@]}" || exit 0
  fi
fi
((${#required[@]} > 0)) || exit 0
cat <<TEXT
linprobe: these are missing. Load their modules, name their prefixes in CMAKE_PREFIX_PATH, or install them:
  Debian       ${required[*]}
  conda-forge  $(printf '%s\n' "${conda[@]}" | uniq | tr '\n' ' ')
  Spack        $(printf '%s\n' "${spack[@]}" | uniq | tr '\n' ' ')
TEXT
((${#optional[@]} + ${#for_root[@]} == 0)) || echo "linprobe: optional and missing: ${optional[*]} ${for_root[*]}"
exit 1
