// Labelled lines, the usual quantiles, and a bar chart in text.
#include "formats/chart.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/integers.hpp"
#include "io/numbers.hpp"
#include "theory/algebra.hpp"

namespace linprobe::formats {

std::string exact_text(const Fraction& value) {
  constexpr u64 most_decimals = 80;
  const std::string text = theory::decimal_number(value, most_decimals).text;
  return io::read_fraction(text) == value ? text : value.get_str();
}

std::string level_text(const Fraction& p) {
  const Fraction rest = 1 - p;
  return rest > 0 && rest < Fraction(1, 1000) ? "1 - " + exact_text(rest) : exact_text(p);
}

void add_exact_levels(io::Json& json, const std::vector<Fraction>& levels) {
  io::Json texts = io::Json::array();
  bool is_rounded = false;
  for (const Fraction& p : levels) {
    texts.add(exact_text(p));
    is_rounded = is_rounded || level_of(nearest_double(p)) != p;
  }
  if (is_rounded) json.set("quantile_levels", texts);
}

std::string quantile_text(const Quantile& quantile) {
  const std::string range = fmt::format("{} to {}", quantile.least, quantile.greatest);
  if (!quantile.value) return range + " (within the error of 0 or 1)";
  return std::to_string(*quantile.value) + (quantile.is_decided() ? "" : " (" + range + ")");
}

std::string quantile_line(const std::function<Quantile(const Fraction&)>& quantile) {
  std::vector<std::string> texts;
  texts.reserve(usual_percents.size());
  for (const u64 percent : usual_percents)
    texts.push_back(
        fmt::format("{}%: {}", percent, quantile_text(quantile(make_fraction(percent, 100)))));
  return labelled("quantiles", fmt::format("{}", fmt::join(texts, "  "))) + "\n";
}

std::string chart(const Cdf& cdf, u64 low, u64 high, u64 step) {
  constexpr u64 most_bars = 12;
  constexpr double longest_bar = 40;
  std::string text;
  const u64 first = first_where(low, high, [&](u64 d) { return cdf(d) >= 0.001; }) / step * step;
  const u64 last = first_where(low, high, [&](u64 d) { return cdf(d) >= 0.999; });
  const u64 width = round_up(divide_up(last - first + 1, most_bars), step);
  std::vector<double> masses;
  for (u64 start = first; start <= last; start += width) {
    masses.push_back(cdf(std::min(start + width - 1, high)) - (start > low ? cdf(start - 1) : 0));
  }
  const double tallest = *std::max_element(masses.begin(), masses.end());
  const std::size_t digits = fmt::formatted_size("{}", last + width - 1);
  for (u64 i = 0; i < masses.size(); ++i) {
    const u64 start = first + i * width;
    const double mass = std::max(masses[i], 0.0);
    text += fmt::format("  {:>{}}", start, digits);
    if (width > 1) text += fmt::format(" - {:>{}}", start + width - 1, digits);
    const std::string bar(std::lround(longest_bar * mass / tallest), '#');
    text += fmt::format("  {:5.1f}%{}{}\n", 100 * mass, bar.empty() ? "" : "  ", bar);
  }
  return text;
}

}  // namespace linprobe::formats
