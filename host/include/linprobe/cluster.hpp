// Sharing a job between processes: either live, through a Cluster, or through a work folder that
// merge() reads afterwards. docs/clusters.md describes both ways.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

/// A Cluster carries messages between the processes of a job, which are called ranks. The program
/// implements it with MPI; a caller of the library may implement it in any way and pass it in
/// RunOptions::cluster. Every rank makes the same library call. Rank 0 hands out the work units,
/// and only rank 0 writes the result.
///
/// The messages from one rank to another must arrive in the order in which they were sent. The
/// library calls these functions only on the thread that called the library.
class Cluster {
 public:
  /// Says where this process stands among the ranks. A node is one machine.
  struct Place {
    int rank = 0;            ///< The number of this process, from 0.
    int ranks = 1;           ///< The number of processes in the job.
    int rank_on_node = 0;    ///< Its number among the ranks on the same node, from 0.
    int ranks_on_node = 1;   ///< The number of ranks on that node.
    int ranks_on_cores = 1;  ///< The number of ranks that may run on its cores, itself included.
  };
  struct Message {
    int sender = 0;  ///< The rank that sent the message.
    std::vector<std::uint32_t> words;
  };

  virtual ~Cluster() = default;
  [[nodiscard]] virtual Place place() const = 0;
  /// Sends `words` as one message to the rank `receiver`.
  virtual void send(int receiver, const std::vector<std::uint32_t>& words) = 0;
  /// Returns the next message that has arrived from any rank. If there is none, it returns nothing
  /// at once, and must not wait for one.
  virtual std::optional<Message> receive() = 0;
  /// Returns true if send() returns without waiting for the receiver. Long messages can then go
  /// both ways at once without a deadlock, so write_exact() and merge() also share the assembly of
  /// a table among the ranks. Otherwise rank 0 assembles it alone.
  [[nodiscard]] virtual bool sends_without_waiting() const { return false; }
};

/// Assembles, checks and writes the result of the job whose parts are in the work folder `folder`,
/// as the call that started the job would have. If parts are missing, it throws a RunError that
/// lists them.
void merge(const std::string& folder, const Output& output, const RunOptions& options = {});
/// Estimates what merge() would take, without running it.
Plan plan_merge(const std::string& folder, const Output& output, const RunOptions& options = {});

#pragma GCC visibility pop
}  // namespace linprobe
