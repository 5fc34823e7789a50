// The tails of one item, one miss and one cluster, as sums of positive terms, in doubles or in
// fractions. docs/algorithms.md has the formulas. Let B(k, l) be the chance that exactly k items
// hash into l given cells, and r = m - n.
#pragma once

#include <algorithm>
#include <type_traits>

#include "base/integers.hpp"
#include "numeric/point_chances.hpp"
#include "probes/figures.hpp"

namespace linprobe::probes {

/// Returns B(k, l). A fraction is multiplied by m^n, which spares it a gcd in every sum.
template <class Real>
Real window_chance(const Problem& problem, u64 k, u64 l) {
  if constexpr (std::is_same_v<Real, double>) {
    return numeric::binomial_chance(k, problem.items, l, problem.cells);
  } else {
    return Integer(binomial(problem.items, k) * integer_power(l, k) *
                   integer_power(problem.cells - l, problem.items - k));
  }
}

/// Returns g(k), the chance that a given cell is empty and exactly k occupied cells follow it. The
/// table must have an empty cell.
template <class Real>
Real cluster_chance(const Problem& problem, u64 k) {
  const u64 others = problem.cells - problem.items - 1;
  const Real filled = window_chance<Real>(problem, k, k + 1) / Real(k + 1);
  if (others == 0) return k == problem.items ? filled : Real(0);
  return filled * Real(others) / Real(problem.cells - k - 1);
}

template <class Real>
class SingleItems {
 public:
  /// Clusters past `longest` are left out.
  SingleItems(const Problem& problem, Policy policy, u64 longest)
      : problem_(problem), policy_(policy), longest_(longest), total_(1) {
    if constexpr (!std::is_same_v<Real, double>)
      total_ = integer_power(problem.cells, problem.items);
    for (u64 k = 0; k <= longest && problem.items < problem.cells; ++k)
      clusters_from_.push_back(cluster_chance<Real>(problem, k));
    misses_from_ = clusters_from_ = suffix_sums(std::move(clusters_from_));
    misses_from_ = suffix_sums(std::move(misses_from_));
    for (u64 l = 1; l <= longest && policy == Policy::fcfs; ++l)
      first_come_from_.push_back(window_chance<Real>(problem, l, l) / Real(l * l));
    first_come_from_ = suffix_sums(suffix_sums(std::move(first_come_from_)));
  }

  /// Returns P(value >= k) for a figure that is not a maximum. The value k must be above the
  /// figure's least value, and at most its greatest.
  [[nodiscard]] Real tail(Figure figure, u64 k) const {
    const Real load = Real(problem_.items) / Real(problem_.cells);
    switch (figure) {
      case Figure::cluster_length:
        return entry(clusters_from_, k) / clusters_from_[1];
      case Figure::unsuccessful_probes:
        return entry(misses_from_, k - 1) / total_;
      case Figure::early_stop_probes:
        return k == 2 ? load : carry_tail(k - 2);
      default:
        return (policy_ == Policy::fcfs ? Real(entry(first_come_from_, k) / total_)
                                        : carry_tail(k)) /
               load;
    }
  }

 private:
  /// Sums run in extended precision. In doubles, a million equal terms would round the same way
  /// each time, and lose the last two of a tail's twelve digits.
  using Sum = std::conditional_t<std::is_same_v<Real, double>, long double, Real>;

  static std::vector<Real> suffix_sums(std::vector<Real> terms) {
    Sum sum = 0;
    for (std::size_t i = terms.size(); i-- > 0;) terms[i] = Real(sum += terms[i]);
    return terms;
  }

  static Real entry(const std::vector<Real>& sums, u64 i) {
    return i < sums.size() ? sums[i] : Real(0);
  }

  /// Returns the chance that t or more items pass from a given cell to the next.
  [[nodiscard]] Real carry_tail(u64 t) const {
    const auto& [m, n, confined] = problem_;
    Sum sum = 0;
    for (u64 l = 1; l <= std::min(n - t, longest_); ++l) {
      const Real term = window_chance<Real>(problem_, l + t, l) / Real(m - l);
      sum += term;
      if constexpr (std::is_same_v<Real, double>) {
        // The terms rise and then fall, and fewer than `longest_` remain, so the rest is lost in
        // rounding.
        if (term * double(longest_) < 1e-16 * sum) break;
      }
    }
    return Real(sum) * Real(m - n + t) / total_;
  }

  Problem problem_;
  Policy policy_;
  u64 longest_;
  Real total_;
  std::vector<Real> clusters_from_;
  std::vector<Real> misses_from_;
  std::vector<Real> first_come_from_;
};

}  // namespace linprobe::probes
