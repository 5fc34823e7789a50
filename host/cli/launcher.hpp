// Finds out whether mpirun, srun or another launcher has started this process as one of several.
#pragma once

#include "core/portable.hpp"

namespace linprobe::cli {

/// What a launcher has told this process through the environment. The default stands for a process
/// that was started by itself.
struct Launcher {
  /// The launcher has started at least this many processes. Some state no number, or only that of
  /// one node, so MPI has the last word.
  u64 least_ranks = 1;
  u64 rank = 0;
  /// This is false if the process is known to be the only one.
  bool may_have_peers = false;
  /// This is false for srun without an MPI plugin, whose tasks cannot talk to each other.
  bool starts_mpi = false;
};

/// Reads the variables of Open MPI, Hydra (MPICH and Intel MPI), Cray's PALS, Slurm, and any
/// launcher that speaks PMI or PMIx. A command that is typed in the shell of `srun --pty`, or that
/// stands in a batch script without srun, runs by itself.
Launcher find_launcher();

}  // namespace linprobe::cli
