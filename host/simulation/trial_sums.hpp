// TrialSums holds the histograms and the power sums of some trials. Such sums merge exactly and in
// any order.
#pragma once

#include <array>
#include <linprobe/common.hpp>

#include "core/trials/trial_shape.hpp"
#include "jobs/job.hpp"

namespace linprobe::simulation {

inline constexpr u64 most_bins = 1'000'000;

class TrialSums {
 public:
  TrialSums() = default;
  explicit TrialSums(kernels::TrialCounts counts);

  /// Throws RunError if the part is malformed.
  static TrialSums from_part(const jobs::Part& part);
  [[nodiscard]] jobs::Part to_part() const;

  void merge(TrialSums other);

  /// Returns the sum of the k-th powers of the total displacements, for k from 0 to 4.
  [[nodiscard]] const Integer& power_sum(int k) const { return power_sums_.at(k); }
  /// Returns the histograms. The totals are counted by their bin, which is the displacement shifted
  /// right by bin_bits().
  [[nodiscard]] const kernels::TrialCounts& counts() const { return counts_; }
  [[nodiscard]] u64 bin_bits() const { return bin_bits_; }
  [[nodiscard]] u64 minimum() const { return minimum_; }
  [[nodiscard]] u64 maximum() const { return maximum_; }

 private:
  void rebin(u64 minimum, u64 maximum);

  std::array<Integer, 5> power_sums_;
  kernels::TrialCounts counts_;
  u64 bin_bits_ = 0;
  u64 minimum_ = ~u64{0};
  u64 maximum_ = 0;

  friend class RunningSums;
};

/// RunningSums adds up many TrialSums. Each addition takes a time that depends on the size of the
/// term, and not on that of the sum.
class RunningSums {
 public:
  void add(TrialSums sums);
  [[nodiscard]] TrialSums total() const;

 private:
  void count(const kernels::Runs& totals);

  TrialSums rest_;  ///< This holds everything but the histogram of the totals.
  /// The count of bin b is at the index b modulo the size. The size is a power of two, and at least
  /// the number of bins from the least to the greatest.
  std::vector<u64> ring_;
};

}  // namespace linprobe::simulation
