#!/usr/bin/env bash
# Submits a job as an array of shards, and a merge that starts when they have all succeeded.
#
#   array-job.sh SHARDS FOLDER OUTPUT COMMAND...
#   array-job.sh 64 f2000 f2000.txt parking -n 2000
#
# FOLDER must be on a shared file system. Running this again computes only what is missing.
# SLURM_OPTIONS adds options to both submissions, such as "--cpus-per-task 16 --time 4:00:00".
# Unless they name a number of CPUs, each task gets a whole node.
set -euo pipefail
if (($# < 4)); then
  echo "usage: $0 SHARDS FOLDER OUTPUT COMMAND..." >&2
  exit 2
fi
shards=$1 folder=$2 output=$3
shift 3
program=${LINPROBE:-linprobe}
read -ra options <<<"${SLURM_OPTIONS:-}"
[[ " ${options[*]}" =~ \ (-c|--cpus-per) ]] || options+=(--exclusive)

array=$(sbatch --parsable --job-name=linprobe-shard --array="0-$((shards - 1))" --requeue \
  "${options[@]}" <<SCRIPT
#!/usr/bin/env bash
exec $(printf '%q ' "$program" "$@" --work "$folder") --shard "\$SLURM_ARRAY_TASK_ID/$shards"
SCRIPT
)
sbatch --job-name=linprobe-merge --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
  "${options[@]}" <<SCRIPT
#!/usr/bin/env bash
exec $(printf '%q ' "$program" merge "$folder" --alone -o "$output")
SCRIPT
