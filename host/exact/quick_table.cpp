// Computes a small exact table on demand, as the last method of a search for a quantile.
#include "exact/quick_table.hpp"

#include <numeric>

#include "base/integers.hpp"
#include "exact/exact.hpp"

namespace linprobe::exact {
namespace {

/// A table of at most so many multiply-adds takes one thread about a quarter of a second.
constexpr double most_quick_work = 2.5e9;

}  // namespace

Bounds cdf_of_quick_table(const Problem& problem, u64 displacement) {
  if (problem.items > most_table_items || table_work(problem) > most_quick_work) return {};
  // A search asks for several values, and a caller for several quantiles, so the table is kept.
  thread_local Problem kept;
  thread_local std::vector<Integer> sums;
  if (kept != problem) {
    sums = compute_table(problem, Context({.device = "cpu", .threads = 1})).counts;
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    kept = problem;
  }
  return bounds_around(make_fraction(sums.at(displacement), sums.back()), 0);
}

double table_work(const Problem& problem) {
  constexpr double bits_of_a_prime = 30;
  return work_per_prime(kernel_problem(problem)) * static_cast<double>(bits_needed(problem)) /
         bits_of_a_prime;
}

Quantile displacement_quantile(const Problem& problem, const Fraction& p, const CdfBounds& cdf) {
  const u64 greatest = greatest_displacement(problem.items);
  if (p == 1 && greatest != ~u64{0}) return {greatest, greatest, greatest};
  return find_quantile(p, 0, greatest,
                       {cdf, [&](u64 d) { return cdf_of_quick_table(problem, d); }});
}

}  // namespace linprobe::exact
