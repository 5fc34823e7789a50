// The means of a table with buckets are sums over windows of consecutive buckets.
//
// A table has M = m / b buckets of b cells, and an item takes the first bucket with room. Let S be
// the number of items that hash into a window of l given buckets, which have a = b l cells. Then
//
//   E d = M times the sum over 0 < l < M of E max(S - a, 0) / l.
//
// A miss reads one bucket more than a further item would add to d. One more item lifts the mean in
// that sum by P(S >= a) l / M, so a miss reads 1 plus the sum of P(S >= a) buckets on average. Both
// sums have positive terms only, and this file gives those terms.
#pragma once

#include <algorithm>

#include "theory/algebra.hpp"

namespace linprobe::theory {

/// The bucket must divide the cells.
struct BucketTable {
  u64 cells;
  u64 items;
  u64 bucket;

  [[nodiscard]] u64 buckets() const { return cells / bucket; }
  /// Returns the longest window that has a term. The items cannot fill a longer one.
  [[nodiscard]] u64 longest_window() const { return std::min(buckets() - 1, items / bucket); }
};

/// These are the terms of one window, or their sums over several.
template <class Real>
struct WindowTerms {
  Real filled;        ///< This is P(S >= a).
  Real displacement;  ///< This is M E max(S - a, 0) / l.

  friend WindowTerms operator+(const WindowTerms& x, const WindowTerms& y) {
    return {x.filled + y.filled, x.displacement + y.displacement};
  }
  friend WindowTerms operator*(const WindowTerms& x, const Real& factor) {
    return {x.filled * factor, x.displacement * factor};
  }
};

/// These return the terms of the window of `length` buckets, which is from 1 to longest_window().
/// The first has a relative error below 1e-15, and the balls of the second are about 2^-bits of
/// their values wide. The integers of the third are exact, and are multiplied by M^n.
WindowTerms<long double> window_terms(const BucketTable& table, u64 length);
WindowTerms<Ball> enclose_window_terms(const BucketTable& table, u64 length, long bits,
                                       long precision);
WindowTerms<Integer> count_window_terms(const BucketTable& table, u64 length);

/// Returns the number of steps that enclose_window_terms() takes, roughly and at no cost.
double window_steps(const BucketTable& table, u64 length, long bits);

/// Returns the c for which the terms of a window of l buckets fall at least like exp(-c l).
double window_decay(const BucketTable& table);

/// Returns the natural logarithm of the chance that exactly b + 1 items hash to a given bucket.
/// Neither sum is below that chance. There must be more than b items.
double log_first_overflow(const BucketTable& table);

/// Returns a length such that all longer windows together add less than 2^-bits of either sum.
u64 last_relevant_window(const BucketTable& table, long bits);

}  // namespace linprobe::theory
