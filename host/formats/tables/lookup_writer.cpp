// Writes the rows that `show` has looked up, with the same digits as in the CSV of the whole table.
#include <fmt/format.h>

#include "base/integers.hpp"
#include "formats/chart.hpp"
#include "formats/output.hpp"
#include "formats/tables/lookup.hpp"
#include "formats/tables/text_layouts.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

std::string lookup_json(const PrintedLookup& found, const TableQuery& query, bool no_counts) {
  io::Json quantiles = io::Json::array();
  io::Json ranges = io::Json::array();
  for (std::size_t i = 0; i < query.quantiles.size(); ++i) {
    const double p = nearest_double(query.quantiles[i]);
    const Quantile& quantile = found.quantiles[i];
    quantiles.add(std::pair(p, quantile.least));
    ranges.add(io::Json::array(p, quantile.least, quantile.greatest));
  }
  io::Json points = io::Json::array();
  for (const PrintedRow& row : found.rows) {
    io::Json point = io::Json::object();
    point.set("displacement", row.displacement);
    if (!no_counts) point.set("count", row.count);
    points.add(point.set("probability", row.probability).set("cdf", row.cdf).set("tail", row.tail));
  }
  const Problem& table = found.problem;
  io::Json json = io::Json::result("show");
  json.set("cells", table.cells)
      .set("items", table.items)
      .set("confined", table.confined)
      .set("total", exact::total_of(table))
      .set("quantiles", quantiles);
  add_exact_levels(json, query.quantiles);
  if (!found.has_counts) json.set("quantile_ranges", ranges);
  return json.set("points", points).document();
}

std::string lookup_text(const PrintedLookup& found, const TableQuery& query, bool no_counts) {
  std::string text = table_title(found.problem) + "\n";
  for (std::size_t i = 0; i < query.quantiles.size(); ++i)
    text +=
        labelled("quantile " + level_text(query.quantiles[i]), quantile_text(found.quantiles[i]));
  const auto add_line = [&](const std::string& d, const PrintedRow& row) {
    text +=
        text_line({flush_right(d, 8), "  ", flush_left(row.probability, 26),
                   flush_left(row.cdf, 26), flush_left(row.tail, 26), no_counts ? "" : row.count});
  };
  text += "\n";
  add_line("d", {0, "count", "probability", "cdf", "tail"});
  for (const PrintedRow& row : found.rows) add_line(std::to_string(row.displacement), row);
  return text;
}

}  // namespace

PrintedLookup printed(const Lookup& found, const Problem& table, const TableQuery& query) {
  const Integer total = exact::total_of(table);
  const exact::Ratios ratios(total);
  const auto share = [&](const Integer& part) { return ratios.text(exact::to_limbs(part)); };
  PrintedLookup result{table};
  for (const auto& [d, count, before] : found) {
    if (result.rows.size() >= query.at.size()) result.quantiles.push_back({d, d, d});
    result.rows.push_back(
        {d, count.get_str(), share(count), share(before + count), share(total - before)});
  }
  return result;
}

std::string render(const PrintedLookup& found, const TableQuery& query, const Output& output) {
  const Format format = resolve_format(output, table_formats);
  if (format == Format::json) return lookup_json(found, query, output.no_counts);
  if (format == Format::text) return lookup_text(found, query, output.no_counts);
  std::string text(output.no_counts ? csv_header_without_counts : csv_header);
  if (format == Format::bfile) {
    text = fmt::format("# linprobe-show version=1 cells={} items={} confined={}\n",
                       found.problem.cells, found.problem.items, found.problem.confined);
  }
  for (const PrintedRow& row : found.rows) {
    text += format == Format::bfile ? fmt::format("{} {}\n", row.displacement,
                                                  output.no_counts ? row.probability : row.count)
                                    : fmt::format("{},{}{},{},{}\n", row.displacement,
                                                  output.no_counts ? "" : row.count + ",",
                                                  row.probability, row.cdf, row.tail);
  }
  return text;
}

}  // namespace linprobe::formats
