#!/usr/bin/env bash
# A table on three network namespaces as separate hosts: Open MPI over TCP, and a folder that only
# the first host sees. One host is killed during the primes and again during the assembly, and the
# job must resume both times. Needs root and iproute2, and touches no network but its own.
# Usage: tests/cluster/three-hosts.sh [ITEMS]
set -euo pipefail
self=$(readlink -f "$0")
program=${LINPROBE:-$(dirname "$self")/../../build/bin/linprobe}
folder=/run/job

case ${1:-} in
  10.9.0.*) # Open MPI's remote shell.
    host=host${1##*.}
    shift
    exec ip netns exec "$host" unshare --uts --mount \
      sh -c "hostname $host && mount -t tmpfs none $folder && cd $folder && $*"
    ;;
  --inside) shift ;;
  *) exec unshare --net --mount --pid --fork --kill-child --mount-proc "$self" --inside "$@" ;;
esac

mount -t tmpfs none /run
mkdir $folder && cd $folder
ip link add switch type bridge && ip link set switch up
for i in 1 2 3; do
  ip netns add "host$i"
  ip link add "port$i" type veth peer name eth0 netns "host$i"
  ip link set "port$i" master switch up
  ip -n "host$i" address add "10.9.0.$i/24" dev eth0
  ip -n "host$i" link set eth0 up && ip -n "host$i" link set lo up
done

job=(parking -n "${1:-500}" --device cpu --threads 1)
launch() {
  ip netns exec host1 mpirun --allow-run-as-root --host 10.9.0.1,10.9.0.2,10.9.0.3 --bind-to none \
    --mca plm_rsh_agent "$self" --mca plm_rsh_no_tree_spawn 1 --mca pml ob1 --mca btl self,tcp \
    "$program" "${job[@]}" --work work -o table.txt 2>>log
}
kill_host_when() {
  launch &
  until eval "$1" &>/dev/null; do
    kill -0 $! || { cat log && exit 1; }
    sleep 0.02
  done
  ip netns pids host3 | xargs kill -KILL
  if wait $! || [[ -e table.txt ]]; then
    echo "the job outlived its host" >&2
    exit 1
  fi
}

kill_host_when 'test -e work/unit-000020.part'
kill_host_when 'find work -name "*.data" -size +20M | grep .'
launch
grep 'resuming: ' log
grep 'resuming the assembly' log
"$program" verify table.txt
