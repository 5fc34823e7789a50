// Sums the terms of bucket_windows.hpp in floating point, without visiting every window.
//
// A crowded table has up to M terms that matter. But they are values of a function of the length l
// that is analytic between l = 0 and l = n / b. By the Euler-Maclaurin formula, the trapezoid rule
// with the step h then follows a series in h^2, on any range that keeps away from those two ends.
// Romberg's method extrapolates that series to h = 0 for an integral. Here it extrapolates to
// h = 1, which gives the sum.
#include "theory/buckets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "base/problem.hpp"
#include "theory/bucket_windows.hpp"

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

Terms operator*(const Terms& terms, long double factor) {
  return {terms.filled * factor, terms.displacement * factor};
}

bool is_settled(const Terms& now, const Terms& before, const Terms& sum) {
  return std::abs(now.filled - before.filled) <= settled_share * sum.filled &&
         std::abs(now.displacement - before.displacement) <= settled_share * sum.displacement;
}

/// Takes a row of Neville's scheme, and the trapezoid rule with half the last step. Returns the
/// next row, whose entry j extrapolates from the last j + 1 steps.
std::vector<Terms> next_row(const std::vector<Terms>& row, const Terms& trapezoid, u64 step) {
  const long double square = std::pow(static_cast<long double>(step), 2);
  std::vector<Terms> next{trapezoid};
  for (const Terms& above : row) {
    const long double weight = (1 - 1 / square) / (std::ldexp(1.0L, 2 * int(next.size())) - 1);
    next.push_back(next.back() * (1 + weight) + above * -weight);
  }
  return next;
}

/// Returns the sum of the terms from `first` to first + width, with half the weight at both ends.
/// The width is a power of two, and `ends` is the sum of the terms at the two ends.
Terms sum_of_range(const BucketTable& table, u64 first, u64 width, const Terms& ends,
                   const Terms& sum_so_far) {
  Terms points = ends * 0.5L;
  std::vector<Terms> row{points * static_cast<long double>(width)};
  for (u64 step = width / 2; step > 0; step /= 2) {
    for (u64 offset = step; offset < width; offset += 2 * step)
      points = points + window_terms(table, first + offset);
    const Terms before = row.back();
    row = next_row(row, points * static_cast<long double>(step), step);
    if (width / step >= least_panels && is_settled(row.back(), before, sum_so_far + row.back()))
      break;
  }
  return row.back();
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
