// Labelled lines, the usual quantiles, and a bar chart in text.
#include "formats/chart.hpp"
#include "base/integers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace linprobe::formats {

std::string level_text(const Fraction& p) {
  const Fraction rest = 1 - p;
  return rest > 0 && rest < Fraction(1, 1000) ? fmt::format("1 - {}", nearest_double(rest))
                                              : fmt::format("{}", nearest_double(p));
}

std::string labelled(std::string_view label, std::string_view value) {
  return fmt::format("  {:<20}{}\n", label, value);
}

std::string quantile_line(const std::function<std::string(double)>& text_of) {
  std::vector<std::string> quantiles;
  quantiles.reserve(usual_quantiles.size());
  for (const double p : usual_quantiles)
    quantiles.push_back(fmt::format("{:g}%: {}", 100 * p, text_of(p)));
  return labelled("quantiles", fmt::format("{}\n", fmt::join(quantiles, "  ")));
}

std::string quantiles_and_chart(const Cdf& cdf, u64 low, u64 high, u64 step) {
  return quantile_line([&](double p) { return std::to_string(quantile(cdf, low, high, p)); }) +
         chart(cdf, low, high, step);
}

std::string chart(const Cdf& cdf, u64 low, u64 high, u64 step) {
  constexpr u64 most_bars = 12;
  constexpr double longest_bar = 40;
  std::string text;
  const u64 first = quantile(cdf, low, high, 0.001) / step * step;
  const u64 last = quantile(cdf, low, high, 0.999);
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
