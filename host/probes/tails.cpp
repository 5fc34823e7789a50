// Sends each figure to its formula, and finds quantiles with few evaluations.
#include "probes/tails.hpp"

#include <algorithm>

#include "base/costs.hpp"
#include "probes/exact_maxima.hpp"
#include "probes/head_sums.hpp"
#include "probes/tail_search.hpp"

namespace linprobe::probes {

Tails::Tails(const Problem& problem, Policy policy, double least_tail)
    : problem_(problem),
      policy_(policy),
      least_tail_(least_tail),
      singles_(problem, policy, longest_relevant_cluster(problem, least_tail)),
      maxima_(problem, policy, least_tail) {}

double Tails::seconds(const Problem& problem, Policy policy, double least_tail, double tails,
                      double quantiles) {
  using namespace costs::probes;
  const double terms = term_seconds * double(longest_relevant_cluster(problem, least_tail));
  const double carries =
      policy == Policy::robin_hood ? terms * (tails + steps_of_a_search * quantiles) : 0;
  return 2 * terms + carries + Maxima::start_seconds(problem, least_tail) +
         Maxima::tail_seconds(problem, policy) *
             (std::min(tails, most_distinct_maxima + distinct_share * tails) +
              steps_of_a_search * quantiles);
}

u64 Tails::reach(Figure figure) const {
  const bool is_carry = figure == Figure::early_stop_probes ||
                        (policy_ == Policy::robin_hood && (figure == Figure::item_displacement ||
                                                           figure == Figure::largest_displacement));
  return std::min(
      support_of(figure, problem_).greatest,
      2 + (is_carry ? largest_relevant_carry : longest_relevant_cluster)(problem_, least_tail_));
}

Estimate Tails::estimate(Figure figure, u64 k) const {
  if (k <= support_of(figure, problem_).least) return {1};
  const Estimate negligible{0, 2 * least_tail_};
  if (k > reach(figure)) return negligible;
  Estimate tail;
  if (is_maximum(figure)) {
    tail = maxima_.tail_and_error(figure, k);
  } else {
    tail.value = std::min(singles_.tail(figure, k), 1.0);
    tail.error = term_error * tail.value;
  }
  return tail.value < least_tail_ ? negligible : tail;
}

double Tails::decimal(Figure figure, u64 k) const { return estimate(figure, k).value; }

Fraction Tails::fraction(Figure figure, u64 k) const {
  const Support support = support_of(figure, problem_);
  if (k <= support.least || k > support.greatest) return k <= support.least ? 1 : 0;
  if (is_maximum(figure)) return exact_maximum_tail(problem_, policy_, figure, k);
  std::call_once(exact_once_, [&] { exact_singles_.emplace(problem_, policy_, problem_.items); });
  return exact_singles_.value().tail(figure, k);
}

Quantile Tails::quantile(Figure figure, const Fraction& p) const {
  const Support support = support_of(figure, problem_);
  if (p == 1) return {support.greatest, support.greatest, support.greatest};

  TailSearch search(nearest_double(1 - p));
  std::vector<CdfBounds> methods{[&](u64 k) {
    const auto [tail, error] = estimate(figure, k + 1);
    search.record(k, tail);
    return bounds_around(tail, error).complement();
  }};
  for (const long bits : {128, 4096}) {
    if (is_maximum(figure)) break;
    methods.emplace_back([&, bits](u64 k) {
      return single_tail_bounds(problem_, policy_, figure, k + 1, bits).complement();
    });
  }
  methods.emplace_back([&](u64 k) {
    std::optional<Fraction> tail;
    if (is_maximum(figure)) {
      tail = affordable_maximum_tail(problem_, policy_, figure, k + 1);
    } else if (problem_.items <= most_exact_probe_items) {
      tail = fraction(figure, k + 1);
    }
    return tail ? bounds_around(1 - *tail, 0) : Bounds{};
  });
  return find_quantile(p, support.least, std::max(support.least, reach(figure)), methods,
                       [&](u64 low, u64 high) { return search.next_trial(low, high); });
}

}  // namespace linprobe::probes
