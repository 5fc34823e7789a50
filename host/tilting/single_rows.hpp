// Computes single rows and quantiles with a small relative error, from only the covers that they
// need.
#pragma once

#include "base/quantile.hpp"
#include "tilting/whole_law.hpp"

namespace linprobe::tilting {

/// The functions throw OutOfReach, whose message says which limit is passed. What they have
/// computed is kept for later calls.
class SingleRows {
 public:
  /// For more than most_table_items, one request may take so many seconds of one thread, by the
  /// model in base/costs.hpp.
  static constexpr double most_seconds = 90;
  /// Past this many items, rounding would leave fewer than four digits.
  static constexpr u64 most_items = 1'000'000'000;

  SingleRows(const Problem& problem, double mean, double variance);

  /// Starts a request, which gets a new allowance of work. The context must outlive it.
  void begin(const Context& context);

  /// d must be a possible displacement.
  RowLogarithms row(u64 d);
  /// Returns the quantile p, which is known to be from `low` to `high`.
  Quantile quantile(const Fraction& p, u64 low, u64 high);

 private:
  Strips& strips();

  Problem problem_;
  double mean_;
  double deviation_;
  Effort effort_;
  std::optional<Strips> strips_;
};

}  // namespace linprobe::tilting
