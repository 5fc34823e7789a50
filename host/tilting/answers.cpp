// Takes each row and quantile of a query from the law's series, and tilts those that need it.
#include "tilting/answers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "base/quantile.hpp"
#include "tilting/refined_law.hpp"

namespace linprobe::tilting {

/// Rounding a value at the error's leading digit adds up to half of the error. The other tenth
/// covers the rounding of the bound itself to two digits.
double printed_error(double error) {
  const std::string text = fmt::format("{:.1e}", 1.6 * error);
  std::from_chars(text.data(), text.data() + text.size(), error);
  return error;
}

Quantile stated_quantile(Distribution law, const Fraction& p) {
  const std::optional<u64> value = law.quantile_of(p).value;
  law.error = printed_error(law.error);
  const Quantile wider = law.quantile_of(p);
  return {value, wider.least, wider.greatest};
}

DistributionAnswers answer(const Distribution& law, const DistributionQuery& query,
                           const Context& context) {
  RefinedLaw refined(law);
  refined.begin(context);
  DistributionAnswers answers;
  std::map<u64, DistributionAnswers::Row> refined_rows;
  const auto refined_row = [&](u64 d) {
    if (refined_rows.contains(d)) return refined_rows[d];
    const std::optional<LogRow> known = refined.series_row(d);
    const auto tilted = refined.needs_tilts(d, known) ? refined.tilted_row(d) : std::nullopt;
    if (tilted) answers.tilted_error = tilted->relative_error;
    return refined_rows[d] = {d, tilted ? tilted : known, tilted.has_value()};
  };
  // The rows nearest to the mean are tilted first, so that a far one cannot use up their time.
  std::vector<u64> outwards = query.at;
  std::sort(outwards.begin(), outwards.end(), [&](u64 a, u64 b) {
    return std::abs(double(a) - law.mean) < std::abs(double(b) - law.mean);
  });
  for (const u64 d : outwards) refined_row(d);
  for (const u64 d : query.at) answers.rows.push_back(refined_row(d));
  std::vector<Fraction> levels;
  levels.reserve(query.quantiles.size() + query.exact_quantiles.size());
  for (const double p : query.quantiles) levels.push_back(level_of(p));
  levels.insert(levels.end(), query.exact_quantiles.begin(), query.exact_quantiles.end());
  for (const Fraction& p : levels) {
    const Quantile from_series = stated_quantile(law, p);
    const std::optional<Quantile> tilted = refined.tilted_quantile(p, from_series);
    const Quantile found = answers.quantiles.emplace_back(p, tilted.value_or(from_series)).second;
    if (!found.value) continue;
    // A quantile that the series decides should not have to wait for more digits of its row.
    const u64 d = *found.value;
    answers.rows.push_back(tilted || !query.at.empty()
                               ? refined_row(d)
                               : DistributionAnswers::Row{d, refined.series_row(d), false});
  }
  return answers;
}

}  // namespace linprobe::tilting
