// The cost of one search: the laws of single items and clusters, and of a table's worst ones.
#pragma once

#include <linprobe/theory.hpp>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

inline constexpr std::uint64_t most_exact_probe_items = 1000;
/// Past this many items, the load must stay below about 0.991.
inline constexpr std::uint64_t most_crowded_probe_items = 1'000'000;
/// A tail in decimals is 0 below this.
inline constexpr double least_probe_tail = 1e-100;

struct ProbesRequest {
  Problem problem;
  Policy policy = Policy::fcfs;     ///< Not lcfs, whose laws are not known here.
  std::vector<std::uint64_t> at{};  ///< Where to give the tails. By default a grid, to 1e-20.
  /// From 1e-60 to 1 - 1e-60, or 1. With neither list, some from 0.5 to 1 - 1e-12.
  std::vector<Fraction> quantiles{};
  bool exact = false;
};

/// A figure that does not exist, such as a cluster's length without items, is 0.
struct ProbeLaw {
  /// k and P(value >= k). Decimals have 12 digits, or 9 for a maximum; the last may be off by one.
  std::vector<std::pair<std::uint64_t, Number>> tail{};
  /// p and the least k with P(value <= k) >= p.
  std::vector<std::pair<Fraction, std::uint64_t>> quantiles{};
  std::optional<Number> mean{};  ///< This and the variance are absent for the two maxima.
  std::optional<Number> variance{};
  std::uint64_t greatest = 0;  ///< That is possible at all.
  /// Entry i has the least and the greatest value that quantile i can have. They differ only where
  /// a tie could not be decided, and `quantiles` then has the best estimate.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> quantile_ranges{};
};

struct ProbeLaws {
  ProbesRequest request;
  ProbeLaw item_displacement{};  ///< Of an item chosen at random. Finding it takes one probe more.
  ProbeLaw largest_displacement{};
  /// Over the clusters of all tables together, so that a table counts once for each of its own.
  ProbeLaw cluster_length{};
  ProbeLaw longest_cluster{};
  ProbeLaw unsuccessful_probes{};  ///< Up to and including the empty cell; m in a full table.
  /// Under Robin Hood: of a miss that also stops at the first resident that is nearer its home.
  std::optional<ProbeLaw> early_stop_probes{};
};

ProbeLaws probe_laws(const ProbesRequest& request, const RunOptions& options = {});
void write_probe_laws(const ProbeLaws& laws, const Output& output);
Plan plan_probe_laws(const ProbesRequest& request, const RunOptions& options = {});

#pragma GCC visibility pop
}  // namespace linprobe
