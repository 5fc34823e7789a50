#!/usr/bin/env bash
# Tries the routes of docs/install.md in a new, minimal Debian tree. Needs root and debootstrap.
#   readme     both of the README's commands, on the last commit, as a user without root
#   packages   the wheel and the archive in dist/, with nothing else installed but Python
# Usage: tests/package/fresh-debian.sh FOLDER readme|packages [SUITE]   The default is trixie.
# The tree takes this machine's settings for name service, certificates and pip.
set -euo pipefail
[[ -n ${IN_OWN_MOUNTS:-} ]] || IN_OWN_MOUNTS=1 exec unshare --mount "$0" "$@"
source=$(readlink -f "$(dirname "$0")/../..")
mkdir -p "$1"
tree=$(readlink -f "$1")
main_job="exact -m 1024 -n 300 -o table.csv"

[[ -e $tree/etc/debian_version ]] || debootstrap --variant=minbase "${3:-trixie}" "$tree" >/dev/null
cp -L /etc/resolv.conf /etc/hosts "$tree/etc"
cp /etc/ssl/certs/ca-certificates.crt "$tree/etc/host-certificates.pem"
[[ ! -e /etc/pip.conf ]] || cp /etc/pip.conf "$tree/etc"
mount --rbind /dev "$tree/dev"
mount -t proc proc "$tree/proc"
chroot "$tree" id user &>/dev/null || chroot "$tree" useradd --create-home user
as_user() {
  chroot --userspec=user:user "$tree" env -i HOME=/home/user PATH=/usr/bin:/bin LANG=C.UTF-8 \
    PIP_CERT=/etc/host-certificates.pem bash -ec "cd; $1"
}

if [[ $2 == readme ]]; then
  git -C "$source" archive --prefix=linprobe/ HEAD | as_user "tar -x"
  as_user "cd linprobe; scripts/run.sh $main_job; build/bin/linprobe verify table.csv; scripts/test.sh"
  exit
fi

# The archive gets a root of its own, with the C library and nothing else.
bare=$tree/bare
rm -rf "$bare" && mkdir -p "$bare"
tar -xzf "$source"/dist/linprobe-*.tar.gz -C "$bare" --strip-components=1
mv "$bare" "$tree/moved" && mkdir "$bare" && mv "$tree/moved" "$bare/opt"
chroot "$tree" dpkg-query -L libc6 | grep -E '/(libc|libm|libdl|librt|libpthread|libresolv|ld-linux[^/]*)\.so' |
  (cd "$tree" && sed 's#^/##' | xargs cp -L --parents -t "$bare")
mkdir "$bare/proc" && mount -t proc proc "$bare/proc" # Where the loader looks up $ORIGIN.
for job in "$main_job" "show table.csv -o table.h5" "verify table.h5" info; do
  chroot "$bare" /opt/bin/linprobe $job
done

chroot "$tree" apt-get install -y -qq --no-install-recommends python3-venv &>/dev/null
cp "$source"/dist/linprobe-*.whl "$tree/tmp"
as_user "python3 -m venv --clear venv; venv/bin/pip install --quiet /tmp/linprobe-*.whl
  venv/bin/linprobe $main_job; venv/bin/linprobe show table.csv -o table.h5; venv/bin/linprobe info
  venv/bin/python -c 'import linprobe; assert linprobe.load(\"table.h5\") == linprobe.load(\"table.csv\")'"
cmp "$bare/table.csv" "$tree/home/user/table.csv"
if find "$bare/opt" "$tree/home/user/venv" -name 'libmpi*' | grep .; then exit 1; fi
echo "the archive and the wheel have run the main job"
