#!/usr/bin/env bash
# One job across MPI ranks that survives pre-emption and its own time limit.
#
#   sbatch --nodes 4 mpi-job.sbatch parking -n 2000 --work f2000 -o f2000.h5
#
# The arguments are linprobe's, and must include --work on a file system that rank 0 sees.
# Each node has one rank, unless you give --ntasks-per-node, and a node's ranks divide its cores.
# To share nodes with other jobs, remove the line --exclusive and give --cpus-per-task.
# Add --gpus-per-node for GPUs: a rank uses all of those that fall to it.
# LINPROBE_MPI_PLUGIN is the one of `srun --mpi=list` that suits linprobe's MPI: pmix, the default,
# for Open MPI, and usually pmi2 for MPICH.
#SBATCH --job-name=linprobe
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@60
set -u

# Prints the numbers of a list such as "48(x3),32", from the least to the greatest.
sorted() { tr , '\n' <<<"$1" | cut -d'(' -f1 | sort -n; }

# srun takes one number of cores for all ranks, so it must fit the smallest and the fullest node.
cores=$(($(sorted "$SLURM_JOB_CPUS_PER_NODE" | head -n 1) / $(sorted "$SLURM_TASKS_PER_NODE" | tail -n 1)))
((cores > 0)) || cores=1
((cores <= ${SLURM_CPUS_PER_TASK:-cores})) || cores=$SLURM_CPUS_PER_TASK

srun --mpi="${LINPROBE_MPI_PLUGIN:-pmix}" --cpus-per-task="$cores" "${LINPROBE:-linprobe}" "$@"
status=$?
# 75 is an interruption, such as the signal a minute before the time limit.
if ((status == 75)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
