// Decides for each row and quantile whether to tilt, and reports what is out of reach.
#include "tilting/refined_law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <linprobe/exact.hpp>

#include "base/integers.hpp"

namespace linprobe::tilting {
namespace {

/// Tilting a larger table than an exact one can take a minute, so there the series stands as long
/// as it has three digits.
constexpr double enough_for_a_large_table = 1e-3;

}  // namespace

void RefinedLaw::begin(const Context& context) {
  context_ = &context;
  tilted_.begin(context);
}

std::optional<LogRow> RefinedLaw::series_row(u64 d) const {
  if (d > greatest_displacement(series.problem.items)) return LogRow{-infinity, 0, -infinity, 0};
  const double probability = series.probability(d);
  const double cdf = series.cdf(d);
  const double tail = series.tail(d);
  const double smaller_sum = std::min(cdf, tail);
  if (probability <= 2 * series.probability_error || smaller_sum <= 2 * series.error)
    return std::nullopt;
  // A logarithm in a double adds a relative error of up to 1e-14 at these sizes.
  const double error = std::max(series.probability_error / (probability - series.probability_error),
                                series.error / (smaller_sum - series.error));
  return LogRow{std::log10(probability), std::log10(cdf), std::log10(tail), error + 1e-14};
}

bool RefinedLaw::needs_tilts(u64 d, const std::optional<LogRow>& known) const {
  const Problem& problem = series.problem;
  // Printing a value of the series rounds it by up to 0.6 of its error.
  const double enough =
      (problem.items <= most_table_items ? stated_error(problem) : enough_for_a_large_table) / 1.6;
  return !(known && known->relative_error <= enough) && d >= least_reached_ &&
         d <= greatest_reached_;
}

std::optional<LogRow> RefinedLaw::tilted_row(u64 d) {
  try {
    const auto [probability, cdf, tail] = tilted_.row(d);
    return LogRow{probability, cdf, tail, stated_error(series.problem)};
  } catch (const OutOfReach& limit) {
    const bool is_upper = static_cast<double>(d) > series.mean;
    (is_upper ? greatest_reached_ : least_reached_) = is_upper ? d - 1 : d + 1;
    context_->log(fmt::format(
        "the displacement {} and those beyond it have only an absolute error, because {}", d,
        limit.what()));
    return std::nullopt;
  }
}

std::optional<Quantile> RefinedLaw::tilted_quantile(const Fraction& p,
                                                    const Quantile& from_series) {
  // The series is the better of the two for a tail that is a billion times its error.
  const Fraction tail = std::min<Fraction>(p, 1 - p);
  const bool gains = series.problem.items <= most_table_items
                         ? tail * stated_error(series.problem) < series.error
                         : !from_series.value;
  if (from_series.is_decided() || !gains) return std::nullopt;
  try {
    return tilted_.quantile(p, from_series.least, from_series.greatest);
  } catch (const OutOfReach& limit) {
    context_->log(fmt::format("a quantile in a far tail is left open, because {}", limit.what()));
    return std::nullopt;
  }
}

}  // namespace linprobe::tilting
