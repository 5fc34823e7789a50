// Streams tables as a b-file, CSV, JSON or text for a person.
#include "formats/tables/text_layouts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <iterator>

#include "base/problem.hpp"
#include "exact/quick_table.hpp"
#include "exact/running_law.hpp"
#include "formats/chart.hpp"
#include "formats/tables/probability_source.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

using exact::Destination;
using exact::Rows;
using exact::rows_of;
using exact::RunningLaw;
using exact::TableSource;

/// These are the texts of a row's probability, its CDF and its tail.
using Shares = std::array<std::string, 3>;
using LineWriter =
    std::function<void(std::string& text, u64 d, exact::LimbSpan count, const Shares& shares)>;

/// Writes a line for each row. The shares are worked out only if the lines have them, which they
/// must if the source has no counts.
void write_lines(const TableSource& source, const Problem& table, bool has_shares,
                 const LineWriter& append_line, Destination& destination) {
  if (const auto* stored = dynamic_cast<const ProbabilitySource*>(&source)) {
    const auto visit = [&](const LogarithmRows& rows, std::string& text) {
      const auto& [probability, cdf, tail] = rows.columns;
      for (std::size_t i = 0; i < probability.size(); ++i)
        append_line(text, rows.first + i, {},
                    {stored->text(probability[i]), stored->text(cdf[i]), stored->text(tail[i])});
    };
    return stored->pass_logarithms(table, visit, destination);
  }
  const RunningLaw law(table);
  const exact::RowVisitor with_shares = [&](const Rows& rows, std::string& text) {
    law.for_each(rows, [&](u64 d, const RunningLaw::Row& row) {
      append_line(text, d, row.count,
                  {law.ratios().text(row.count), law.ratios().text(row.through),
                   law.ratios().text(row.from)});
    });
  };
  const exact::RowVisitor counts_alone = [&](const Rows& rows, std::string& text) {
    text.reserve(rows.count * (9 * rows.limbs + 20));
    for (std::size_t i = 0; i < rows.count; ++i) append_line(text, rows.first + i, rows[i], {});
  };
  source.pass(table, has_shares ? with_shares : counts_alone, destination);
}

/// Writes lines of "index count", or of "index probability". Row 0 gets `first_index`.
void write_indexed_lines(const TableSource& source, const Problem& table, bool no_counts,
                         u64 first_index, std::size_t index_width, Destination& destination) {
  const auto line = [&](std::string& text, u64 d, exact::LimbSpan count, const Shares& shares) {
    fmt::format_to(std::back_inserter(text), "{:>{}} {}", first_index + d, index_width, shares[0]);
    if (!no_counts) exact::append_decimal(text, count);
    text += '\n';
  };
  write_lines(source, table, no_counts, line, destination);
}

void write_json_fields(const TableSource& source, const Problem& table, bool no_counts,
                       Destination& destination) {
  destination.write(
      fmt::format(R"("cells": {}, "items": {}, "confined": {}, "total": "{}", "{}": [)",
                  io::Json(table.cells).compact(), table.items, table.confined,
                  exact::total_of(table).get_str(), no_counts ? "points" : "counts"));
  const auto line = [&](std::string& text, u64 d, exact::LimbSpan count, const Shares& shares) {
    text += d == 0 ? "\n" : ",\n";
    if (no_counts) {
      fmt::format_to(std::back_inserter(text),
                     R"({{"displacement": {}, "probability": {}, "cdf": {}, "tail": {}}})", d,
                     shares[0], shares[1], shares[2]);
    } else {
      exact::append_decimal(text += '"', count);
      text += '"';
    }
  };
  write_lines(source, table, no_counts, line, destination);
  destination.write("\n]");
}

/// Returns the probabilities of all rows. The pass delivers each as the bytes of a double, so that
/// ranks and checkpoints can carry them like text.
std::vector<double> probabilities(const TableSource& source, const Problem& table,
                                  Destination& destination) {
  const exact::Ratios ratios(exact::total_of(table));
  std::vector<double> law;
  if (const auto* stored = dynamic_cast<const ProbabilitySource*>(&source)) {
    law.reserve(rows_of(table));
    const auto keep = [&](const LogarithmRows& rows, std::string&) {
      for (const double logarithm : rows.columns[0]) law.push_back(std::pow(10.0, logarithm));
    };
    stored->pass_logarithms(table, keep, destination);
    return law;
  }
  destination.consume = [&](std::string_view bytes) {
    law.reserve(rows_of(table));
    law.resize(law.size() + bytes.size() / sizeof(double));
    std::memcpy(&law[law.size() - bytes.size() / sizeof(double)], bytes.data(), bytes.size());
  };
  const auto visit = [&](const Rows& rows, std::string& bytes) {
    for (std::size_t i = 0; i < rows.count; ++i) {
      const double value = ratios.value(rows[i]);
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
  };
  source.pass(table, visit, destination);
  destination.consume = nullptr;
  return law;
}

std::string summary(const Problem& table, std::vector<double> law,
                    const ProbabilitySource* stored) {
  const Integer total = exact::total_of(table);
  long double mean = 0;
  for (std::size_t d = 0; d < law.size(); ++d) mean += static_cast<long double>(d) * law[d];
  long double variance = 0;
  long double below = 0;
  for (std::size_t d = 0; d < law.size(); ++d) {
    variance += (d - mean) * (d - mean) * law[d];
    law[d] = static_cast<double>(below += law[d]);
  }
  const auto cdf = [&](u64 d) { return law[d]; };
  // Each probability and each sum was rounded to a double, and each addition to a long double.
  // A probability p from a stored logarithm is within 1.2e-15 (1 - log10 p) p of the truth. Over at
  // most 1e12 rows, these errors add up to less than 2e-14.
  const double error =
      (stored == nullptr ? 4e-16 : 2e-14 + stored->relative_error()) + 6e-20 * double(law.size());
  const auto quantile = [&](const Fraction& p) {
    return exact::displacement_quantile(table, p,
                                        [&](u64 d) { return bounds_around(law[d], error); });
  };
  const std::string digits = total.get_str();
  const std::string sequences =
      digits.size() <= 40 ? digits
                          : fmt::format("{}... ({} digits)", digits.substr(0, 20), digits.size());
  return table_title(table) + "\n" + labelled("hash sequences", sequences) +
         labelled("displacements", fmt::format("0 to {}", rows_of(table) - 1)) +
         labelled("mean", fmt::format("{:.10g}", static_cast<double>(mean))) +
         labelled("standard deviation",
                  fmt::format("{:.10g}", std::sqrt(static_cast<double>(variance)))) +
         quantile_line(quantile) + chart(cdf, 0, rows_of(table) - 1);
}

}  // namespace

std::string table_title(const Problem& problem) {
  if (problem != parking_problem(problem.items))
    return "Total displacement of " + describe(problem);
  return fmt::format("Total displacement in the parking problem, F_{}", problem.items);
}

void write_as_bfile(const TableSource& source, bool no_counts, Destination& destination) {
  const Problem& last = source.request().problem;
  destination.write(fmt::format("# linprobe-{} version=1 cells={} items={} confined={} up_to={}\n",
                                no_counts ? "probabilities" : "exact", last.cells, last.items,
                                last.confined, source.request().up_to));
  u64 index = source.request().up_to ? 1 : 0;
  source.for_each_table([&](const Problem& table) {
    write_indexed_lines(source, table, no_counts, index, 1, destination);
    index += rows_of(table);
  });
}

void write_as_csv(const TableSource& source, bool no_counts, Destination& destination) {
  destination.write(no_counts ? csv_header_without_counts : csv_header);
  const auto line = [&](std::string& text, u64 d, exact::LimbSpan count, const Shares& shares) {
    text += std::to_string(d);
    if (!no_counts) exact::append_decimal(text += ',', count);
    fmt::format_to(std::back_inserter(text), ",{},{},{}\n", shares[0], shares[1], shares[2]);
  };
  source.for_each_table(
      [&](const Problem& table) { write_lines(source, table, true, line, destination); });
}

void write_as_json(const TableSource& source, bool no_counts, Destination& destination) {
  destination.write(fmt::format(R"({{"format": "linprobe-{}", "version": 1, )",
                                no_counts ? "probabilities" : "exact"));
  if (source.request().up_to) {
    source.for_each_table([&](const Problem& table) {
      destination.write(table.items == 0 ? "\"rows\": [\n{" : "},\n{");
      write_json_fields(source, table, no_counts, destination);
    });
    destination.write("}],\n");
  }
  write_json_fields(source, source.request().problem, no_counts, destination);
  destination.write("}\n");
}

void write_as_text(const TableSource& source, bool no_counts, bool whole,
                   Destination& destination) {
  const Problem& last = source.request().problem;
  const double rows = double(rows_of(last)) * (source.request().up_to ? double(last.items) / 3 : 1);
  const auto* stored = dynamic_cast<const ProbabilitySource*>(&source);
  const bool has_counts = stored == nullptr;
  const std::string checks =
      has_counts ? "\nVerified: the sum, and the value at a random point modulo a 61-bit prime.\n"
                 : "\nVerified in floating point: the sum, the mean and the variance. The file has "
                   "no counts.\n";
  Destination summaries{.checkpoint = source.checkpoint("summary", {sizeof(double) * rows})};
  source.for_each_table([&](const Problem& table) {
    std::vector<double> law = probabilities(source, table, summaries);
    const bool is_first = table.items == 0 || !source.request().up_to;
    if (source.context().is_root())
      destination.write((is_first ? "" : "\n") + summary(table, std::move(law), stored) + checks);
    if (whole || rows_of(table) <= short_table_rows) {
      destination.write(no_counts ? "\n       d probability\n" : "\n       d count\n");
      write_indexed_lines(source, table, no_counts, 0, 8, destination);
    } else {
      destination.write(fmt::format("For all {} {}, add -o table.csv or --format csv.\n",
                                    rows_of(table), has_counts ? "counts" : "rows"));
    }
  });
}

}  // namespace linprobe::formats
