// Sums the terms of bucket_windows.hpp in floating point, without visiting every window.
//
// A crowded table has up to M terms that matter. But they are values of a function of the length l
// that is analytic between l = 0 and l = n / b. So on any range that keeps away from those two
// ends, Romberg's method finds their sum from about a hundred of them.
#include "theory/buckets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/problem.hpp"
#include "theory/bucket_windows.hpp"
#include "theory/romberg.hpp"

namespace linprobe::theory {
namespace {

using Terms = WindowTerms<long double>;

/// A range is done when halving the step has moved its result by less than this share of the sum so
/// far. The result is then far nearer than that, and a table has at most 200 ranges.
constexpr long double settled_share = 2e-14L;
/// With fewer points than this, two extrapolations could agree by chance.
constexpr u64 least_panels = 16;
/// The windows that are left out add less than 2^-50, or 9e-16, of either sum.
constexpr long summed_bits = 50;

bool is_settled(const Terms& now, const Terms& before, const Terms& sum) {
  return std::abs(now.filled - before.filled) <= settled_share * sum.filled &&
         std::abs(now.displacement - before.displacement) <= settled_share * sum.displacement;
}

/// Returns the sum of the terms from `first` to first + width, with half the weight at both ends.
/// The width is a power of two, and `ends` is the sum of the terms at the two ends.
Terms sum_of_range(const BucketTable& table, u64 first, u64 width, const Terms& ends,
                   const Terms& sum_so_far) {
  RombergSum<Terms, long double> range(width, ends);
  while (range.step() > 1) {
    const Terms before = range.sum();
    range.halve_step([&](u64 offset) { return window_terms(table, first + offset); });
    if (width / range.step() >= least_panels &&
        is_settled(range.sum(), before, sum_so_far + range.sum()))
      break;
  }
  return range.sum();
}

Terms sum_of_windows(const BucketTable& table) {
  const u64 last = last_relevant_window(table, summed_bits);
  if (last == 0) return {};
  Terms start = window_terms(table, 1);
  Terms sum = start * 0.5L;
  for (u64 first = 1; first < last;) {
    // A range is no wider than its distance from either end.
    const u64 width = std::bit_floor(std::min(first, (table.longest_window() - first + 1) / 2));
    const Terms end = window_terms(table, first + width);
    sum = sum + sum_of_range(table, first, width, start + end, sum);
    start = end;
    first += width;
  }
  return sum + start * 0.5L;
}

}  // namespace

void require_whole_buckets(u64 cells, u64 bucket) {
  if (bucket == 0) throw InputError("`bucket` is 0; a bucket has at least one cell");
  if (cells % bucket != 0) {
    throw InputError(
        fmt::format("{} cells do not make whole buckets of {}; m must be a multiple of `bucket`",
                    cells, bucket));
  }
}

BucketMeans bucket_means(u64 cells, u64 items, u64 bucket) {
  validate({cells, items});
  require_whole_buckets(cells, bucket);
  const BucketTable table{cells, items, bucket};
  const Terms sum = sum_of_windows(table);
  return {double(sum.displacement), double(1 + sum.displacement / std::max<u64>(items, 1)),
          items == cells ? double(table.buckets()) : double(1 + sum.filled)};
}

}  // namespace linprobe::theory
