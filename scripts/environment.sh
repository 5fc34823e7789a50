# Gives a shell what the set-up has put under build/. The scripts source it, and so can you.
LINPROBE_BUILD=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")/build
LINPROBE_PACKAGES=$LINPROBE_BUILD/packages
if [[ -e $LINPROBE_PACKAGES/environment && :$PATH: != *:$LINPROBE_PACKAGES/wrappers:* ]]; then
  source "$LINPROBE_PACKAGES/environment"
fi

# With these settings, the builds in build/ and in its subfolders take each other's objects.
export CCACHE_BASEDIR=$LINPROBE_BUILD CCACHE_DIR=${CCACHE_DIR:-$LINPROBE_BUILD/ccache}

# Prints the path of a program that makes conda environments, or fails.
find_conda() {
  type -P micromamba || type -P mamba || type -P conda || type -P "${MAMBA_EXE:-${CONDA_EXE:-conda}}"
}
