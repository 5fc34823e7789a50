// The laws of single searches: what one item, one miss and one cluster cost, and how bad the worst
// item and cluster of a table are. Each of these random quantities is called a figure.
#pragma once

#include <linprobe/theory.hpp>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

/// A request for fractions may have at most this many items.
inline constexpr std::uint64_t most_exact_probe_items = 1000;
/// Past this many items, the load must stay below about 0.991.
inline constexpr std::uint64_t most_crowded_probe_items = 1'000'000;
/// A tail in decimals is 0 below this.
inline constexpr double least_probe_tail = 1e-100;

struct ProbesRequest {
  Problem problem;
  /// The policy must be fcfs or robin_hood; the laws under lcfs are not known here.
  Policy policy = Policy::fcfs;
  /// The tails are given at these values. If there are none, they are given on a grid that ends
  /// where they fall below 1e-20.
  std::vector<std::uint64_t> at{};
  /// Each level must be from 1e-60 to 1 - 1e-60, or be 1. If both lists are empty, the result has
  /// six levels from 0.5 to 1 - 1e-12.
  std::vector<Fraction> quantiles{};
  /// If this is set, the tails and the moments are fractions.
  bool exact = false;
  /// If this is set, the two maxima get no mean or variance, which saves most of the time.
  bool skip_maximum_moments = false;
};

/// A ProbeLaw is the law of one figure. A figure that does not exist, such as the length of a
/// cluster in a table without items, counts as 0.
struct ProbeLaw {
  /// Each entry is a value k and P(value >= k). A decimal has 12 digits, or 9 for the two maxima,
  /// and its last digit may be off by one.
  std::vector<std::pair<std::uint64_t, Number>> tail{};
  /// Each entry is a level p and the least k with P(value <= k) >= p.
  std::vector<std::pair<Fraction, std::uint64_t>> quantiles{};
  /// A decimal has 20 digits. For the two maxima of more than 32 items it has at most 9, and its
  /// last digit may be off by one. Their moments are absent if the request has `at` or `quantiles`
  /// and the table is one of the slow ones that docs/commands.md names.
  std::optional<Number> mean{};
  std::optional<Number> variance{};
  std::uint64_t greatest = 0;  ///< The figure can never be greater than this.
  /// Entry i has the least and the greatest value that quantile i can have. They differ only where
  /// a tie could not be decided, and `quantiles` then has the best estimate.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> quantile_ranges{};
};

struct ProbeLaws {
  ProbesRequest request;
  /// This is the displacement of an item chosen at random. Finding the item takes one probe more.
  ProbeLaw item_displacement{};
  /// This is the largest displacement of any item in a table.
  ProbeLaw largest_displacement{};
  /// This law is taken over the clusters of all tables together, so a table counts once for each of
  /// its clusters.
  ProbeLaw cluster_length{};
  /// This is the length of the longest cluster in a table.
  ProbeLaw longest_cluster{};
  /// A miss probes up to and including the first empty cell, or all m cells of a full table.
  ProbeLaw unsuccessful_probes{};
  /// Only Robin Hood has this figure. It counts the probes of a miss that also stops at the first
  /// resident that is nearer to its home than the missing key would be.
  std::optional<ProbeLaw> early_stop_probes{};
};

/// Computes the law of every figure. Throws InputError if the request is past a limit.
ProbeLaws probe_laws(const ProbesRequest& request, const RunOptions& options = {});
/// Writes the laws as text, CSV or JSON.
void write_probe_laws(const ProbeLaws& laws, const Output& output);
/// Estimates what probe_laws() would take, without running it.
Plan plan_probe_laws(const ProbesRequest& request, const RunOptions& options = {});

/// This asks how many items a table can take before some item's displacement reaches `limit` with
/// more than the given chance.
struct CapacityRequest {
  std::uint64_t cells = 0;
  std::uint64_t limit = 0;
  Fraction chance = 0;           ///< It must be from 1e-90 to 1 - 1e-9, or be 0 or 1.
  Policy policy = Policy::fcfs;  ///< It must be fcfs or robin_hood.
  bool exact = false;            ///< If this is set, the chances of the result are fractions.
};

struct Capacity {
  CapacityRequest request;
  /// This is the largest n that is known to keep to the request's chance.
  std::uint64_t items = 0;
  /// No larger n keeps to it. This is above `items` only if the chances in between are too near to
  /// the request's to tell, as in tables of 1e12 cells and more.
  std::uint64_t items_at_most = 0;
  double load = 0;  ///< This is `items` over the cells.
  /// These are the chances of reaching the limit with `items` items, and with one more. They have
  /// the digits of a maximum's tail. One is absent if so many items do not fit the table, or are
  /// past the limit of probe_laws().
  std::optional<Number> chance_at_items{};
  std::optional<Number> chance_at_next{};
};

/// Searches for the capacity. Throws InputError if it is past the limits of probe_laws().
Capacity capacity(const CapacityRequest& request, const RunOptions& options = {});
/// Writes the capacity as text, CSV or JSON.
void write_capacity(const Capacity& capacity, const Output& output);
/// Estimates what capacity() would take, without running it.
Plan plan_capacity(const CapacityRequest& request);

#pragma GCC visibility pop
}  // namespace linprobe
