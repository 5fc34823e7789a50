// Builds a histogram on the host: small values are counted in place, and large ones are sorted.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "core/trials/trial_shape.hpp"

namespace linprobe::kernels {

[[noreturn]] inline void throw_leaf_overflow() {
  throw std::runtime_error("a leaf of the simulation overflowed, which chance cannot explain");
}

/// Sorts runs, and joins those of equal value.
inline void normalize(Runs& runs) {
  const auto is_less = [](const Run& a, const Run& b) { return a.value < b.value; };
  const auto middle = std::is_sorted_until(runs.begin(), runs.end(), is_less);
  if (!std::is_sorted(middle, runs.end(), is_less)) std::sort(middle, runs.end(), is_less);
  std::inplace_merge(runs.begin(), middle, runs.end(), is_less);
  std::size_t kept = 0;
  for (const Run& run : runs) {
    if (kept > 0 && runs[kept - 1].value == run.value) {
      runs[kept - 1].count += run.count;
    } else {
      runs[kept++] = run;
    }
  }
  runs.resize(kept);
}

inline void merge_into(Runs& runs, const Runs& more) {
  runs.insert(runs.end(), more.begin(), more.end());
  normalize(runs);
}

inline void merge_into(TrialCounts& counts, const TrialCounts& more) {
  merge_into(counts.totals, more.totals);
  merge_into(counts.items, more.items);
  merge_into(counts.largest, more.largest);
  merge_into(counts.clusters, more.clusters);
  merge_into(counts.longest, more.longest);
}

/// Sets the count of the value 0 so that all counts add up to `total`.
inline void fill_with_zeros(Runs& runs, u64 total) {
  std::erase_if(runs, [](const Run& run) { return run.value == 0; });
  for (const Run& run : runs) total -= run.count;
  if (total > 0) runs.insert(runs.begin(), {0, total});
}

/// Returns the runs of an array whose entry i is the count of the value first + i.
template <class Count>
Runs runs_of(const std::vector<Count>& counts, u64 first = 0) {
  Runs runs;
  for (u64 i = 0; i < counts.size(); ++i) {
    if (counts[i] != 0) runs.push_back({first + i, counts[i]});
  }
  return runs;
}

/// A Counter builds a histogram. Values below `dense_limit` have an entry each in an array. Larger
/// ones, such as the clusters of a nearly full table, take memory only if they occur.
class Counter {
 public:
  static constexpr u64 dense_limit = u64{1} << 17;

  void add(u64 value) {
    if (value < dense_.size()) {
      ++dense_[value];
    } else {
      add_past_the_array(value);
    }
  }

  /// Returns the array, grown to hold all values below `end`, for a loop that cannot afford the
  /// test in add(). It takes 10 bytes for each of those values.
  u64* below(u64 end) {
    if (end > dense_.size()) dense_.resize(end + end / 4);
    return dense_.data();
  }

  [[nodiscard]] Runs runs() const {
    Runs runs = runs_of(dense_);
    merge_into(runs, sparse_);
    return runs;
  }

 private:
  void add_past_the_array(u64 value) {
    if (value < dense_limit) {
      dense_.resize(std::bit_ceil(value + 1));
      ++dense_[value];
      return;
    }
    // Equal values are joined whenever the list has doubled, so that its length follows the number
    // of distinct values and not the number of calls.
    if (sparse_.size() == next_join_) {
      normalize(sparse_);
      next_join_ = greater(next_join_, 2 * sparse_.size());
    }
    sparse_.push_back({value, 1});
  }

  std::vector<u64> dense_;
  Runs sparse_;
  std::size_t next_join_ = std::size_t{1} << 16;
};

}  // namespace linprobe::kernels
