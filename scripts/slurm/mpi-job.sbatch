#!/usr/bin/env bash
# One job across MPI ranks that survives pre-emption and its own time limit.
#
#   sbatch --nodes 4 --cpus-per-task 32 mpi-job.sbatch parking -n 2000 --work f2000 -o f2000.txt
#
# The arguments are linprobe's, and must include --work on a file system that rank 0 sees.
# Add --gpus-per-node for GPUs: a rank uses all of those that fall to it.
#SBATCH --job-name=linprobe
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@60
set -u

srun --mpi=pmix --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "${LINPROBE:-linprobe}" "$@"
status=$?
# 75 is an interruption, such as the signal a minute before the time limit.
if ((status == 75)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
