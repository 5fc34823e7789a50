// The ranks that mpirun or srun started, as a Cluster.
#pragma once

#include <linprobe/cluster.hpp>
#include <memory>

namespace linprobe::cli {

class Launch : public Cluster {
 public:
  /// Ends this rank's part. Any status but 0 ends all ranks, so that none is left waiting.
  virtual void end(int status) = 0;
};

/// Null unless a launcher started several ranks, and then MPI is never initialised.
/// Throws InputError if there are several and they cannot talk.
std::unique_ptr<Launch> join_launch();

}  // namespace linprobe::cli
