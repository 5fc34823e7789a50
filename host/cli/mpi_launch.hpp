// The ranks of an MPI job, as the Cluster that the library shares its work in.
#pragma once

#include <atomic>
#include <linprobe/cluster.hpp>
#include <memory>

#include "cli/launcher.hpp"

namespace linprobe::cli {

class Launch : public Cluster {
 public:
  /// Ends this rank's part, and returns the status that all ranks are to exit with. A status other
  /// than 0 makes the other ranks stop, so that none is left waiting.
  [[nodiscard]] virtual int end(int status) = 0;

  /// Tells whether this rank was stopped by another, which has then reported the cause.
  [[nodiscard]] virtual bool was_stopped_by_peer() const = 0;
};

/// Starts MPI, and returns null if it shows that this process is the only one. The launch sets
/// `stop` when another rank fails. Throws InputError if there are ranks that cannot talk.
std::unique_ptr<Launch> join_launch(const Launcher& launcher, std::atomic<bool>& stop);

}  // namespace linprobe::cli
