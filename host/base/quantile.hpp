// Finds the quantile p of a law on the whole numbers: the least k with P(value <= k) >= p.
//
// Every law of the library comes here. The level p stays a fraction, and a law gives its CDF as two
// fractions that enclose it, so no comparison is rounded and 1 - 1e-50 is as good a level as 1e-50.
// A law that knows its upper tail best encloses that tail, and passes on its complement().
#pragma once

#include <functional>
#include <linprobe/common.hpp>
#include <linprobe/quantile.hpp>
#include <vector>

#include "core/portable.hpp"

namespace linprobe {

/// A probability lies between these two fractions. By default nothing is known of it.
struct Bounds {
  Fraction least = 0;
  Fraction greatest = 1;

  /// Returns the bounds on 1 less the probability.
  [[nodiscard]] Bounds complement() const { return {1 - greatest, 1 - least}; }
};

/// Returns value - error and value + error, without rounding.
Bounds bounds_around(const Fraction& value, const Fraction& error);

/// Encloses a probability whose logarithm in base 10 is within `error` of `logarithm`. The
/// probability may be far below the range of a double.
Bounds bounds_of_log10(double logarithm, double error);

/// A method encloses P(value <= k) for a given k.
using CdfBounds = std::function<Bounds(u64 k)>;

/// A function of this type picks the k from `low` to `high` - 1 that a search tries next.
using NextTrial = std::function<u64(u64 low, u64 high)>;

/// Returns the quantile p, which the caller knows to be from `low` to `high`. The methods are in
/// order of cost, and a later one is called only where the bounds of the earlier ones contain p.
/// Where the last leaves that open too, the result is a range. The search bisects, unless the
/// caller guides it with `next_trial`.
Quantile find_quantile(const Fraction& p, u64 low, u64 high, const std::vector<CdfBounds>& methods,
                       const NextTrial& next_trial = {});

/// A law of counts needs no bounds: its quantile p is the first value at which the running sum of
/// the counts reaches this number. It is p times `total` rounded up, and at least 1.
Integer count_at_quantile(const Fraction& p, const Integer& total);

/// Throws InputError unless p is from 0 to 1.
void require_level(const Fraction& p);

/// Returns the fraction that a double's shortest decimal digits spell, so that 0.9 gives 9/10.
/// Throws InputError unless it is from 0 to 1.
Fraction level_of(double p);

/// Returns the least k from `low` to `high` at which a condition holds, or `high` if it holds at no
/// smaller k. Once the condition holds, it must hold for every greater k.
template <class Condition>
u64 first_where(u64 low, u64 high, const Condition& holds) {
  while (low < high) {
    const u64 middle = low + (high - low) / 2;
    if (holds(middle)) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/// A CDF in doubles is good enough to place the bars of a chart or the cells of a test.
using Cdf = std::function<double(u64)>;

}  // namespace linprobe
