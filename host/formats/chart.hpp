// The quantiles, the bar chart and the CSV headers that the writers of all distributions share.
#pragma once

#include <array>
#include <linprobe/common.hpp>
#include <string>
#include <string_view>

#include "base/quantile.hpp"
#include "formats/columns.hpp"
#include "io/json.hpp"

namespace linprobe::formats {

/// A summary gives the quantiles at these levels, in percent.
inline constexpr std::array<u64, 7> usual_percents{1, 5, 25, 50, 75, 95, 99};

/// The text format prints a table of at most this many rows.
inline constexpr u64 short_table_rows = 50;

inline constexpr std::string_view csv_header = "displacement,count,probability,cdf,tail\n";
inline constexpr std::string_view csv_header_without_counts = "displacement,probability,cdf,tail\n";

/// Spells a fraction exactly: in decimals if they end, such as "0.99" or "1e-09", and else as
/// "2/3".
std::string exact_text(const Fraction& value);

/// Spells the level of a quantile exactly, such as "0.99" or "1 - 1e-09".
std::string level_text(const Fraction& p);

/// A JSON number cannot hold a level such as 1 - 1e-17. If one of the levels is like that, this
/// adds them all as strings, under the key "quantile_levels".
void add_exact_levels(io::Json& json, const std::vector<Fraction>& levels);

/// Returns a quantile's value, followed by its range if a tie is open, such as "7 (7 to 8)".
std::string quantile_text(const Quantile& quantile);

/// Returns the labelled line of the quantiles at `usual_percents`, and an empty line.
std::string quantile_line(const std::function<Quantile(const Fraction&)>& quantile);

/// Draws bars for the bulk of a law on `low` to `high`. Each bar covers a whole multiple of `step`
/// values.
std::string chart(const Cdf& cdf, u64 low, u64 high, u64 step = 1);

}  // namespace linprobe::formats
