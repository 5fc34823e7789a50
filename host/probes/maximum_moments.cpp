// The maxima have no closed forms for their moments, so those are sums of their tails: of every
// tail as a fraction, or of as many decimal tails as the table's size can afford.
#include "probes/maximum_moments.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/integers.hpp"
#include "io/numbers.hpp"
#include "probes/even_steps.hpp"
#include "probes/tail_sums.hpp"
#include "theory/algebra.hpp"

namespace linprobe::probes {
namespace {

/// Up to this many items, fractions are so quick that decimals are rounded from them.
constexpr u64 most_summed_items = 32;
/// Tails count as slow past this many items in fractions, and past this cluster_window() in
/// decimals. The window is 30,000 at a load of 0.95.
constexpr u64 most_quick_exact_items = 200;
constexpr u64 most_quick_window = 30'000;

bool uses_fractions(const ProbesRequest& request) {
  return request.exact || request.problem.items <= most_summed_items;
}

/// Returns how many decimal tails a maximum may take. The time of each grows with the window.
u64 tail_budget(const Problem& problem) {
  constexpr u64 affordable_terms = 1'000'000;
  return std::clamp<u64>(affordable_terms / (cluster_window(problem) + 1), 200, 500);
}

/// Leaves out the values whose tails are below 1e-30. No variance but 0 is below 1e-18.
Support likely_values(Figure figure, const ProbesRequest& request) {
  constexpr double negligible_tail = 1e-30;
  // The bound on clusters has 17 digits to spare.
  constexpr double least_cluster_tail = 1e-13;
  const Support support = support_of(figure, request.problem);
  const bool is_carry =
      figure == Figure::largest_displacement && request.policy == Policy::robin_hood;
  const u64 last = is_carry ? largest_relevant_carry(request.problem, negligible_tail)
                            : longest_relevant_cluster(request.problem, least_cluster_tail);
  return {support.least, std::clamp(last, support.least, support.greatest)};
}

TwoMoments from_every_tail(const Tails& tails, Figure figure, const ProbesRequest& request,
                           const Context& context) {
  std::vector<Fraction> tail(support_of(figure, request.problem).greatest);
  context.parallel("means", tail.size(),
                   [&](u64 i, int) { tail[i] = tails.fraction(figure, i + 1); });
  Fraction mean = 0;
  Fraction square = 0;
  for (u64 i = 0; i < tail.size(); ++i) {
    mean += tail[i];
    square += (2 * i + 1) * tail[i];
  }
  return two_moments(mean, square, request.exact);
}

/// Even steps are the quicker way for a law that is wide and has no kink. Kinks come with clusters
/// that hold a good part of all items, and show in a tail that is still there late in the support.
EstimatedMoments from_some_tails(const TailFunction& tail, Support values, u64 budget,
                                 const Context& context) {
  // These are relative errors of the variance.
  constexpr double rough = 0.3;
  constexpr double good_enough = 1e-6;
  constexpr double finest = 2e-10;
  // For Gumbel's law, the rule with twice this step is off by about 1e-8.
  constexpr double steps_in_a_deviation = 5.5;
  constexpr double negligible_late_tail = 1e-13;
  const EstimatedMoments guess = moments_by_ranges(tail, values, rough, budget, context);
  const auto step = u64(std::sqrt(std::abs(guess.variance.value)) / steps_in_a_deviation);
  if (step > 1 && tail(values.greatest - values.greatest / 4).value < negligible_late_tail) {
    const EstimatedMoments moments =
        moments_by_even_steps(tail, values, u64(guess.mean.value), step, context);
    if (moments.variance.error < good_enough * moments.variance.value) return moments;
  }
  return moments_by_ranges(tail, values, finest, budget, context);
}

/// Rounds to the most digits, up to nine, at which the error is at most half the last place.
std::optional<Number> supported_digits(const Estimate& estimate) {
  constexpr double most_supported = 9;
  if (estimate.value <= 0) return std::nullopt;
  const double digits = std::min(most_supported, std::floor(std::log10(estimate.value)) + 1 -
                                                     std::ceil(std::log10(2 * estimate.error)));
  if (digits < 1) return std::nullopt;
  const std::string text = theory::decimal_number(estimate.value, u64(digits)).text;
  return Number{text, nearest_double(io::read_fraction(text).value())};
}

}  // namespace

bool has_maximum_moments(const ProbesRequest& request) {
  if (request.skip_maximum_moments) return false;
  if (request.at.empty() && request.quantiles.empty()) return true;
  return request.exact ? request.problem.items <= most_quick_exact_items
                       : cluster_window(request.problem) <= most_quick_window;
}

TailCounts tails_for_maximum_moments(const ProbesRequest& request) {
  if (!has_maximum_moments(request)) return {};
  if (uses_fractions(request)) return {0, double(request.problem.items)};
  const Support values = likely_values(Figure::longest_cluster, request);
  return {double(std::min(tail_budget(request.problem), values.greatest)), 0};
}

std::optional<TwoMoments> maximum_moments(const Tails& tails, Figure figure,
                                          const ProbesRequest& request, const Context& context) {
  const Support values = likely_values(figure, request);
  if (const auto [least, greatest] = support_of(figure, request.problem); least == greatest)
    return two_moments(least, Fraction(least) * least, request.exact);
  if (uses_fractions(request)) return from_every_tail(tails, figure, request, context);
  const EstimatedMoments moments = from_some_tails([&](u64 k) { return tails.estimate(figure, k); },
                                                   values, tail_budget(request.problem), context);
  const std::optional<Number> mean = supported_digits(moments.mean);
  const std::optional<Number> variance = supported_digits(moments.variance);
  return mean && variance ? std::optional(TwoMoments{*mean, *variance}) : std::nullopt;
}

}  // namespace linprobe::probes
