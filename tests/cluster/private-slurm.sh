#!/usr/bin/env bash
# Runs a real Slurm of one node with four CPUs, until its standard input is closed. It needs root.
#
#   tests/cluster/private-slurm.sh FOLDER
#
# The daemons get a network, a host name and process numbers of their own. They cannot reach or be
# reached by anything else, which is why they need no authentication, and all that they start ends
# with this script. FOLDER gets their settings and logs. Once the node is up, the script prints the
# number of a process whose namespaces a client must enter:
#
#   SLURM_CONF=FOLDER/slurm.conf nsenter --target NUMBER --net --uts --pid --mount --wd=. sinfo
set -euo pipefail
if (($$ != 1)); then
  exec unshare --net --uts --pid --fork --kill-child --mount "$0" "$@"
fi
read -r outer_process _ </proc/self/stat # /proc is still that of the machine.
mount -t proc proc /proc

# With 127.0.0.1 as its only address, Slurm resolves no name.
echo localhost >/proc/sys/kernel/hostname
ip link set lo up
ip address add 127.0.0.2/8 dev lo

folder=$(readlink -f "$1")
mkdir -p "$folder"/{state,spool}
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<SETTINGS
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MpiDefault=none
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
# salloc starts its shell as a step on the node, as it does on many sites.
LaunchParameters=use_interactive_step
# A job starts as soon as it can, and a requeued one after five seconds instead of two minutes.
SchedulerParameters=batch_sched_delay=0,sched_interval=1
AuthInfo=cred_expire=5
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
SETTINGS
echo CgroupPlugin=cgroup/v1 >"$folder/cgroup.conf"

slurmctld
slurmd
for ((tries = 0; tries < 300; ++tries)); do
  [[ $(sinfo --noheader --format=%T 2>/dev/null) != idle ]] || break
  sleep 0.2
done
[[ $(sinfo --noheader --format=%T) == idle ]] || { tail "$folder"/*.log >&2 && exit 1; }
echo "$outer_process"
# As the first process, this shell also reaps the orphans. Otherwise no second job would start.
cat >/dev/null
