// Defines how a simulated table is cut into leaves, and what trials return.
//
// The hashes of a trial are a pure function of the seed, the trial's number and this shape, so
// nothing here may depend on a device. A change here changes what every seed gives.
#pragma once

#include <bit>
#include <vector>

#include "core/trials/count_law.hpp"

namespace linprobe::kernels {

/// Under `any`, a trial finds its clusters, which are the same under every policy, and nothing
/// about single items. It is only for dense tables that are scanned.
enum class Insertion : u32 { none, first_come, last_come, robin_hood, any };

/// A placement is a method of finding the figures of single items. The methods differ only in
/// speed, except that `timed` inserts the items of several leaves in another order.
enum class Placement : u32 {
  plain,     ///< This is the probing loop of literal.hpp, which is the oracle for the others.
  shuffled,  ///< This uses scans and many small insertions, in the order of that loop.
  timed,     ///< Each item draws its own time of arrival, so that no shuffle is held.
};

/// A dense leaf counts the items of each cell in a byte, and a sparse leaf keeps its hashes. The
/// chance that a leaf passes its capacity, or that a cell gets more than 128 items, is below
/// 1e-150, and either is detected.
inline constexpr int dense_leaf_bits = 14;
inline constexpr u64 dense_leaf_capacity = u64{1} << 17;
inline constexpr u64 sparse_leaf_capacity = 2048;
inline constexpr u64 most_dense_cells_per_item = 32;

/// A byte also counts the items of a bucket of up to this many cells. The widest bucket of a full
/// table overflows it with a chance below 1e-22, and that too is detected.
inline constexpr u64 most_scanned_bucket = 128;
/// A dense leaf of buckets has room for at most 2^16 items, which is half its capacity.
inline constexpr int most_leaf_room_bits = 16;

/// These limits follow from the widths of the fields in Philox's counter.
inline constexpr u64 most_simulated_items = 500'000'000'000;
inline constexpr u64 most_trials = 1'000'000'000'000'000;

struct TrialShape {
  u64 cells;
  u64 items;
  u64 seed;
  bool sparse;
  int leaf_bits;  ///< Every leaf but the last has 2^leaf_bits cells.
  /// This is `none` if only the totals are counted. Otherwise it is the policy by which the items
  /// are inserted.
  Insertion insertion;
  Placement placement = Placement::plain;
  /// A time of arrival has so many bits. Of two items with the same time, the one with the earlier
  /// home goes first.
  int time_bits = 32;
  /// If this is set, each leaf draws the counts of its cells by `count_law`. The table must be
  /// dense, and only the totals have the law of linear probing, since the items get no random
  /// order.
  bool draws_counts = false;
  CountLaw count_law{};
  /// A cell has room for so many items. In a table with buckets, what the kernels call a cell is a
  /// bucket, and a cluster is a run of full ones. Only the literal engine takes a table with
  /// buckets that is sparse or wider than most_scanned_bucket, or finds its single items.
  u64 bucket = 1;

  [[nodiscard]] LINPROBE_ANYWHERE u64 room() const { return cells * bucket; }
  [[nodiscard]] LINPROBE_ANYWHERE bool is_full() const { return items == room(); }
  [[nodiscard]] LINPROBE_ANYWHERE u64 leaves() const { return ((cells - 1) >> leaf_bits) + 1; }
  /// Returns whether the figures depend on the order of the items.
  [[nodiscard]] LINPROBE_ANYWHERE bool is_ordered() const {
    return insertion == Insertion::first_come || insertion == Insertion::last_come;
  }
  [[nodiscard]] LINPROBE_ANYWHERE bool needs_ranks() const {
    return is_ordered() && placement == Placement::shuffled && leaves() > 1;
  }
  /// Returns the number of cells in the `count` leaves from leaf `first` on.
  [[nodiscard]] LINPROBE_ANYWHERE u64 cells_in(u64 first, u64 count) const {
    return lesser(count << leaf_bits, cells - (first << leaf_bits));
  }
  [[nodiscard]] LINPROBE_ANYWHERE u64 room_in(u64 leaf) const { return cells_in(leaf, 1) * bucket; }
  /// Returns the number of leaves in the left child of the root, or 0 if there is a single leaf.
  [[nodiscard]] LINPROBE_ANYWHERE u64 top_span() const {
    u64 span = 1;
    while (span < leaves()) span *= 2;
    return span / 2;
  }
  /// Returns how many nodes have a right child, on the level whose left children have `span`
  /// leaves.
  [[nodiscard]] LINPROBE_ANYWHERE u64 splits(u64 span) const {
    return (leaves() + span - 1) / (2 * span);
  }
};

inline bool is_sparse(u64 cells, u64 items) { return cells / most_dense_cells_per_item > items; }

inline TrialShape make_trial_shape(u64 cells, u64 items, u64 seed, Insertion insertion,
                                   Placement placement = Placement::plain) {
  TrialShape shape{cells,           items,     seed,     is_sparse(cells, items),
                   dense_leaf_bits, insertion, placement};
  if (!shape.sparse) return shape;
  constexpr u64 leaf_items = sparse_leaf_capacity / 2;
  const u64 leaf_cells =
      items <= leaf_items ? 2 * cells : static_cast<u64>(u128{cells} * leaf_items / items);
  shape.leaf_bits = static_cast<int>(std::bit_width(leaf_cells)) - 1;
  return shape;
}

/// Gives each cell of a shape room for `bucket` items. Wider buckets get shorter leaves.
inline TrialShape with_buckets(TrialShape shape, u64 bucket) {
  shape.bucket = bucket;
  const auto bucket_bits =
      static_cast<int>(std::bit_width(lesser(bucket, most_scanned_bucket) - 1));
  if (!shape.sparse) shape.leaf_bits = lesser(shape.leaf_bits, most_leaf_room_bits - bucket_bits);
  return shape;
}

/// Returns the shape in which the engine `counts` simulates a dense table.
inline TrialShape with_drawn_counts(TrialShape shape) {
  shape.draws_counts = true;
  shape.count_law = poisson_law(scaled_mean_for(shape.cells, shape.items, shape.cells_in(0, 1)));
  return shape;
}

/// A CarryMap says what a range of cells does to the carry: if c items are carried in, then max(c +
/// drift, carry_out) are carried out. `drift` is the range's items less its room, and `carry_out`
/// is what leaves it when c = 0.
struct CarryMap {
  i64 drift;
  i64 carry_out;

  [[nodiscard]] LINPROBE_ANYWHERE i64 operator()(i64 carry) const {
    return greater(carry + drift, carry_out);
  }
  [[nodiscard]] LINPROBE_ANYWHERE CarryMap then(CarryMap next) const {
    return {drift + next.drift, next(carry_out)};
  }
};

/// This records the two ends of a range of cells, which may belong to clusters that reach past the
/// range.
struct ClusterEnds {
  u64 head;  ///< So many occupied cells come before the first empty one.
  /// So many occupied cells come after the last empty one. If no cell is empty, this counts them
  /// all.
  u64 tail;
  bool has_empty;

  /// Joins the next range to this one. If that completes a cluster between an empty cell of each,
  /// it calls close(length), where the length may be 0.
  template <class Close>
  void append(const ClusterEnds& next, const Close& close) {
    if (next.has_empty && has_empty) close(tail + next.head);
    if (next.has_empty && !has_empty) head = tail + next.head;
    tail = next.tail + (next.has_empty ? 0 : tail);
    has_empty = has_empty || next.has_empty;
  }
};

struct Run {
  u64 value;
  u64 count;

  friend bool operator==(const Run&, const Run&) = default;
};

/// Runs are a histogram in increasing order of value, without counts of zero.
using Runs = std::vector<Run>;

/// These are the histograms of some trials. Without an insertion, only that of the total
/// displacements is filled.
struct TrialCounts {
  Runs totals;
  Runs items{};     ///< This counts all items by their displacement.
  Runs largest{};   ///< This counts the trials by their largest displacement.
  Runs clusters{};  ///< This counts the maximal runs of occupied cells by their length.
  Runs longest{};   ///< This counts the trials by their longest cluster.

  friend bool operator==(const TrialCounts&, const TrialCounts&) = default;
};

}  // namespace linprobe::kernels
