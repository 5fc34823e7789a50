// The context of a call is its RunOptions, validated and resolved against the machine.
#pragma once

#include <linprobe/cluster.hpp>
#include <memory>

#include "backend.hpp"
#include "base/costs.hpp"
#include "base/stopwatch.hpp"

namespace linprobe {

using Backends = std::vector<std::unique_ptr<kernels::Backend>>;

/// The public class Cluster has another name here, because inside the library a cluster is always a
/// run of occupied cells.
using Transport = Cluster;

inline constexpr double announced_seconds = 60;

struct DeviceChoice {
  enum class Kind { automatic, cpu, cuda } kind;
  std::vector<int> indices;  ///< These GPUs were named. None stands for all.
};

class Context {
 public:
  /// Throws InputError if an option is not valid.
  explicit Context(const RunOptions& run_options);

  RunOptions options;
  DeviceChoice device;
  Transport::Place place;
  /// So many threads run work units. Ranks that share cores divide them.
  int unit_threads;
  /// So many threads run what rank 0 does alone.
  int threads;
  u64 memory;
  /// If this is set, the remark on a long job ends with it.
  std::string quicker_way;
  /// If a test sets this, it replaces the devices that `device` would find.
  std::function<Backends()> backends;

  [[nodiscard]] bool is_root() const { return place.rank == 0; }
  /// This may be called only if there are several ranks.
  [[nodiscard]] Transport& transport() const { return *options.cluster; }
  /// Tells whether this process assembles and writes the result.
  [[nodiscard]] bool finishes_job() const { return is_root() && !options.shard; }

  [[nodiscard]] bool shares_assembly() const {
    return place.ranks > 1 && !options.shard && transport().sends_without_waiting();
  }

  /// Returns a context for a side job, which this process does by itself and in memory.
  [[nodiscard]] Context alone() const;

  void log(const std::string& remark) const;

  /// Reports progress, and throws Interrupted if the caller wants to stop.
  void poll(const std::string& stage, double fraction) const;

  /// Calls step(i, thread) for each i < count on `threads` threads, and polls meanwhile.
  void parallel(const std::string& stage, u64 count,
                const std::function<void(u64 i, int thread)>& step) const;

  /// Throws InputError, which ends with `advice`, if the job needs more than `memory`.
  void require_memory(double bytes, const std::string& advice) const;

  /// Remarks on a job that plans more than a minute.
  void announce(double seconds) const;

  /// Waits for the next message from any rank, and polls meanwhile.
  [[nodiscard]] Transport::Message await_message() const;

  /// These return rank 0's value on every rank. All ranks must call them.
  [[nodiscard]] u64 agree_on(u64 value) const;
  [[nodiscard]] std::vector<u32> agree_on_words(std::vector<u32> words) const;
};

}  // namespace linprobe
