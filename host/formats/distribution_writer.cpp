// The formats of `linprobe dist`. No digit is printed that the error estimate does not cover.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/tables/probability_source.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

using tilting::DistributionAnswers;
using tilting::printed_error;
using tilting::stated_quantile;

constexpr u64 most_grid_points = 10'000'000;

double parsed(const std::string& text) {
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// Spells a value rounded at the leading digit of its error, or as "<bound" if it is below the
/// error.
std::string probability_text(double value, double error) {
  if (error > 0 && value < printed_error(error))
    return fmt::format("<{:.2g}", 2 * printed_error(error));
  if (error == 0) return fmt::format("{}", value);
  const double digits = std::floor(std::log10(value)) - std::floor(std::log10(error)) + 1;
  return fmt::format("{:.{}g}", value, static_cast<int>(std::clamp(digits, 1.0, 17.0)));
}

struct Row {
  u64 displacement;
  std::string probability, cdf, tail;

  Row(u64 d, const LogRow& row)
      : displacement(d),
        probability(scientific_text(row.log10_probability, row.relative_error)),
        cdf(scientific_text(row.log10_cdf, row.relative_error)),
        tail(d == 0 ? "1" : scientific_text(row.log10_tail, row.relative_error)) {}

  Row(const Distribution& law, u64 d) : displacement(d) {
    const bool impossible = d > greatest_displacement(law.problem.items);
    probability = probability_text(law.probability(d), impossible ? 0 : law.probability_error);
    cdf = probability_text(law.cdf(d), impossible ? 0 : law.error);
    tail = probability_text(law.tail(d), impossible ? 0 : law.error);
  }
};

/// Returns every displacement if there are few, and else round numbers across the bulk.
std::vector<u64> grid(const Distribution& law, u64 points, double edge) {
  u64 first = law.low;
  u64 last = law.high;
  if (last - first >= points) {
    edge = std::min(std::max(edge, 10 * law.error), 0.3);
    first = law.quantile(edge);
    last = law.quantile(1 - edge);
  }
  u64 step = 1;
  for (int i = 0; (last - first) / step >= points; ++i) step = i % 3 == 1 ? step / 2 * 5 : step * 2;
  std::vector<u64> result;
  for (u64 i = divide_up(first, step); i <= last / step; ++i) result.push_back(i * step);
  if (result.empty()) result.push_back(first);
  return result;
}

std::vector<Row> rows_for(const Distribution& law, const DistributionQuery& query,
                          const DistributionAnswers& answers, Format format, bool to_file) {
  std::vector<Row> rows;
  for (const auto& [d, logarithms, is_tilted] : answers.rows)
    rows.push_back(is_tilted && logarithms ? Row(d, *logarithms) : Row(law, d));
  if (!query.at.empty() || !answers.quantiles.empty()) return rows;
  const bool on_screen = format == Format::text && !to_file;
  const u64 points = query.points > 0 ? query.points : on_screen ? 25 : to_file ? 2000 : 200;
  const std::vector<u64> displacements = grid(law, points, on_screen ? 1e-4 : 0);
  rows.reserve(displacements.size());
  for (const u64 d : displacements) rows.emplace_back(law, d);
  return rows;
}

/// Returns the largest relative error of the rows that have one, rounded up to two digits.
std::optional<double> relative_error_of(const DistributionAnswers& answers) {
  std::optional<double> largest;
  for (const auto& [d, logarithms, is_tilted] : answers.rows) {
    if (!logarithms) continue;
    const double error = logarithms->relative_error;
    largest = std::max(largest.value_or(0), is_tilted ? error : printed_error(error));
  }
  return largest;
}

std::string distribution_json(const Distribution& law, const DistributionQuery& query,
                              const DistributionAnswers& answers, const std::vector<Row>& rows) {
  auto levels = answers.quantiles;
  const auto value = [](const std::string& text) {
    if (text.starts_with('<')) return io::Json(text);
    // A number past the range of a double would be read as 0, so it is given as a bound too.
    return text != "0" && parsed(text) < 1e-300 ? io::Json("<1e-300") : io::Json(parsed(text));
  };
  io::Json json = io::Json::result("dist");
  json.set("cells", law.problem.cells)
      .set("items", law.problem.items)
      .set("mean", law.mean)
      .set("variance", law.variance);
  json.set("error", printed_error(law.error))
      .set("probability_error", printed_error(law.probability_error));
  if (!answers.rows.empty()) json.set("relative_error", relative_error_of(answers));
  io::Json quantiles = io::Json::array();
  io::Json ranges = io::Json::array();
  if (levels.empty()) {
    for (const u64 percent : usual_percents) {
      const Fraction p = make_fraction(percent, 100);
      levels.emplace_back(p, stated_quantile(law, p));
    }
  }
  std::vector<Fraction> exact_levels;
  for (const auto& [p, found] : levels) {
    const double level = nearest_double(exact_levels.emplace_back(p));
    if (found.value) quantiles.add(std::pair(level, found.value));
    ranges.add(io::Json::array(level, found.least, found.greatest));
  }
  add_exact_levels(json.set("quantiles", quantiles).set("quantile_ranges", ranges), exact_levels);
  const LimitLaw limit = limit_law(law.problem);
  if (query.limit) {
    json.set("limit", io::Json::object()
                          .set("law", limit.name())
                          .set("mean", limit.mean)
                          .set("variance", limit.variance)
                          .set("distance", distance(law, limit)));
  }
  io::Json points = io::Json::array();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    io::Json point = io::Json::object();
    point.set("displacement", row.displacement)
        .set("probability", value(row.probability))
        .set("cdf", value(row.cdf))
        .set("tail", value(row.tail));
    if (i < answers.rows.size()) {
      // A number that is not finite becomes null.
      const LogRow found = answers.rows[i].logarithms.value_or(LogRow{NAN, NAN, NAN});
      point.set("log10_probability", found.log10_probability)
          .set("log10_cdf", found.log10_cdf)
          .set("log10_tail", found.log10_tail);
    }
    if (query.limit) point.set("limit_cdf", limit_chance(law.problem, 0, row.displacement));
    points.add(std::move(point));
  }
  io::Json harmonics = io::Json::array();
  for (const std::complex<double>& harmonic : law.harmonics)
    harmonics.add(std::pair(harmonic.real(), harmonic.imag()));
  json.set("points", std::move(points));
  return json
      .set("series",
           io::Json::object().set("low", law.low).set("high", law.high).set("harmonics", harmonics))
      .document();
}

std::string distribution_text(const Distribution& law, const DistributionQuery& query,
                              const DistributionAnswers& answers, const std::vector<Row>& rows) {
  const auto& asked = answers.quantiles;
  std::string text =
      "Total displacement of " + describe(law.problem) + ", in floating point\n" +
      labelled("mean", fmt::format("{:.15g}", law.mean)) +
      labelled("standard deviation", fmt::format("{:.15g}", std::sqrt(law.variance))) +
      labelled("error", fmt::format("{:.2g} in cdf and tail (estimated, absolute)",
                                    printed_error(law.error)));
  if (answers.tilted_error > 0)
    text += labelled("  in far tails", fmt::format("{:.2g} of each value (estimated, relative)",
                                                   answers.tilted_error));
  const LimitLaw limit = limit_law(law.problem);
  if (query.limit) {
    text +=
        labelled("limit law", fmt::format("{}, with mean {:.10g} and standard deviation {:.10g}",
                                          limit.name(), limit.mean, std::sqrt(limit.variance))) +
        labelled("  its distance",
                 fmt::format("{:.3g} from this table's cdf; it is only an approximation",
                             distance(law, limit)));
  }
  for (const auto& [p, found] : asked) {
    const bool is_short = level_of(nearest_double(p)) == p;
    text +=
        labelled("quantile " + (is_short ? exact_text(p) : level_text(p)), quantile_text(found));
  }
  if (query.at.empty() && asked.empty()) {
    text += quantile_line([&](const Fraction& p) { return stated_quantile(law, p); }) +
            chart([&](u64 d) { return law.cdf(d); }, law.low, law.high);
  }
  const auto line = [](const std::string& d, const std::string& probability, const std::string& cdf,
                       const std::string& tail, const std::string& limit_cdf) {
    return text_line({flush_right(d, 14), "  ", flush_left(probability, 23), flush_left(cdf, 21),
                      flush_left(tail, 21), limit_cdf});
  };
  if (!rows.empty())
    text += "\n" + line("d", "probability", "cdf", "tail", query.limit ? "limit's cdf" : "");
  for (const Row& row : rows) {
    text += line(
        std::to_string(row.displacement), row.probability, row.cdf, row.tail,
        query.limit ? fmt::format("{:.6g}", limit_chance(law.problem, 0, row.displacement)) : "");
  }
  return text;
}

}  // namespace

Format distribution_format(const DistributionQuery& query, const Output& output) {
  const Format format = resolve_format(output, table_formats);
  if (query.limit && (format == Format::csv || format == Format::bfile))
    throw InputError(
        "csv and bfile hold the finite distribution alone; for `limit` use `format` text or json");
  for (const double p : query.quantiles) level_of(p);
  for (const Fraction& p : query.exact_quantiles) require_level(p);
  if (query.points > most_grid_points) throw InputError("`points` is past the limit of 10^7");
  return format;
}

std::string render(const Distribution& law, const DistributionQuery& query,
                   const DistributionAnswers& answers, const Output& output) {
  const Format format = distribution_format(query, output);
  const std::vector<Row> rows = rows_for(law, query, answers, format, !is_screen(output));
  if (format == Format::json) return distribution_json(law, query, answers, rows);
  if (format == Format::text) return distribution_text(law, query, answers, rows);
  if (rows.empty())
    throw InputError(
        "every quantile is within the error of 0 or 1, so it has no row; `format` text or json "
        "gives its range");
  std::string text =
      format == Format::csv
          ? std::string(csv_header_without_counts)
          : fmt::format("# linprobe-dist version=1 cells={} items={} probability_error={}\n",
                        law.problem.cells, law.problem.items, printed_error(law.probability_error));
  // A bound would make a whole column text for the programs that read these formats.
  const auto number = [](const std::string& value) { return value.starts_with('<') ? "0" : value; };
  for (const Row& row : rows) {
    text += format == Format::csv
                ? fmt::format("{},{},{},{}\n", row.displacement, number(row.probability),
                              number(row.cdf), number(row.tail))
                : fmt::format("{} {}\n", row.displacement, number(row.probability));
  }
  return text;
}

}  // namespace linprobe::formats
