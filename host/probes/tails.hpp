// The tail and the quantiles of every figure of one table.
#pragma once

#include <mutex>
#include <optional>

#include "base/quantile.hpp"
#include "probes/maxima.hpp"
#include "probes/single_items.hpp"

namespace linprobe::probes {

/// Tails answers for one problem and policy. Several threads may call its functions at once.
class Tails {
 public:
  /// A tail below `least_tail` is 0.
  Tails(const Problem& problem, Policy policy, double least_tail);

  /// These two return P(value >= k).
  [[nodiscard]] double decimal(Figure figure, u64 k) const;
  [[nodiscard]] Fraction fraction(Figure figure, u64 k) const;
  /// Returns decimal() and a bound on its error.
  [[nodiscard]] Estimate estimate(Figure figure, u64 k) const;

  /// Returns the least k with P(value <= k) >= p, where 1 - p is 0 or well above `least_tail`. A
  /// near tie is refined in ball arithmetic, and then in fractions. Only a table that is too large
  /// for fractions can leave a range, and in practice only for its two maxima.
  [[nodiscard]] Quantile quantile(Figure figure, const Fraction& p) const;

  /// Returns the greatest k at which decimal() may be above 0.
  [[nodiscard]] u64 reach(Figure figure) const;

  /// Estimates one thread's time for that many decimal tails and quantiles of each figure.
  static double seconds(const Problem& problem, Policy policy, double least_tail, double tails,
                        double quantiles);

 private:
  Problem problem_;
  Policy policy_;
  double least_tail_;
  SingleItems<double> singles_;
  Maxima maxima_;
  mutable std::once_flag exact_once_;
  mutable std::optional<SingleItems<Fraction>> exact_singles_;
};

}  // namespace linprobe::probes
