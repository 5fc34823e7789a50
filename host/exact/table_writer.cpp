#include "exact/table_writer.hpp"

#include <fmt/format.h>

#include <cmath>

#include "exact/check.hpp"
#include "io/chart.hpp"
#include "io/json.hpp"
#include "io/numbers.hpp"

namespace linprobe::exact {
namespace {

using Table = TableJob::Table;

/// Lines of "index count", with the index of the table's first row.
RowVisitor indexed_lines(u64 first_index, std::size_t index_width) {
  return [=](const Rows& rows, std::string& text) {
    for (std::size_t i = 0; i < rows.count; ++i) {
      fmt::format_to(std::back_inserter(text), "{:>{}} ", first_index + rows.first + i,
                     index_width);
      append_decimal(text, rows[i]);
      text += '\n';
    }
  };
}

void write_bfile(const Assembler& assembler, io::AtomicFile& file) {
  const auto& [problem, up_to] = assembler.job().request();
  file.write(fmt::format("# linprobe-exact version=1 cells={} items={} confined={} up_to={}\n",
                         problem.cells, problem.items, problem.confined, up_to));
  u64 index = up_to ? 1 : 0;
  for (const Table& table : assembler.job().tables()) {
    assembler.pass(table, indexed_lines(index, 1), &file);
    index += table.rows();
  }
}

void write_csv(const Assembler& assembler, io::AtomicFile& file) {
  file.write(io::csv_header);
  for (const Table& table : assembler.job().tables()) {
    const Integer total = total_of(table.problem);
    const Limbs total_limbs = to_limbs(total);
    const Ratios ratios(total);
    const auto visit = [&](const Rows& rows, std::string& text) {
      Limbs up_to_here = rows.earlier;
      Limbs from_here = total_limbs;
      subtract_from(from_here, rows.earlier);
      for (std::size_t i = 0; i < rows.count; ++i) {
        add_to(up_to_here, rows[i]);
        fmt::format_to(std::back_inserter(text), "{},", rows.first + i);
        append_decimal(text, rows[i]);
        fmt::format_to(std::back_inserter(text), ",{},{},{}\n", ratios.text(rows[i]),
                       ratios.text(up_to_here), ratios.text(from_here));
        subtract_from(from_here, rows[i]);
      }
    };
    assembler.pass(table, visit, &file);
  }
}

void write_json_fields(const Assembler& assembler, const Table& table, io::AtomicFile& file) {
  const Problem& problem = table.problem;
  file.write(fmt::format(R"("cells": {}, "items": {}, "confined": {}, "total": "{}", "counts": [)",
                         io::Json(problem.cells).compact(), problem.items, problem.confined,
                         total_of(problem).get_str()));
  const auto visit = [](const Rows& rows, std::string& text) {
    for (std::size_t i = 0; i < rows.count; ++i) {
      text += rows.first + i == 0 ? "\n\"" : ",\n\"";
      append_decimal(text, rows[i]);
      text += '"';
    }
  };
  assembler.pass(table, visit, &file);
  file.write("\n]");
}

void write_json(const Assembler& assembler, io::AtomicFile& file) {
  const std::vector<Table>& tables = assembler.job().tables();
  file.write(R"({"format": "linprobe-exact", "version": 1, )");
  if (assembler.job().request().up_to) {
    for (const Table& table : tables) {
      file.write(&table == tables.data() ? "\"rows\": [\n{" : "},\n{");
      write_json_fields(assembler, table, file);
    }
    file.write("}],\n");
  }
  write_json_fields(assembler, tables.back(), file);
  file.write("}\n");
}

std::string title(const Problem& problem) {
  if (problem != parking_problem(problem.items))
    return "Total displacement of " + describe(problem);
  return fmt::format("Total displacement in the parking problem, F_{}", problem.items);
}

std::string summary(const Assembler& assembler, const Table& table) {
  const Integer total = total_of(table.problem);
  const Ratios ratios(total);
  std::vector<double> law(table.rows());
  const auto visit = [&](const Rows& rows, std::string&) {
    for (std::size_t i = 0; i < rows.count; ++i) law[rows.first + i] = ratios.value(rows[i]);
  };
  assembler.pass(table, visit, nullptr);
  long double mean = 0;
  for (std::size_t d = 0; d < law.size(); ++d) mean += static_cast<long double>(d) * law[d];
  long double variance = 0;
  long double below = 0;
  for (std::size_t d = 0; d < law.size(); ++d) {
    variance += (d - mean) * (d - mean) * law[d];
    law[d] = static_cast<double>(below += law[d]);
  }
  // The allowance keeps rounding from moving a quantile where the CDF is exactly 1/2.
  const auto cdf = [&](u64 d) { return law[d] + 1e-15; };
  const std::string digits = total.get_str();
  const std::string sequences =
      digits.size() <= 40 ? digits
                          : fmt::format("{}... ({} digits)", digits.substr(0, 20), digits.size());
  return title(table.problem) + "\n" + io::labelled("hash sequences", sequences) +
         io::labelled("displacements", fmt::format("0 to {}", table.rows() - 1)) +
         io::labelled("mean", fmt::format("{:.10g}", static_cast<double>(mean))) +
         io::labelled("standard deviation",
                      fmt::format("{:.10g}", std::sqrt(static_cast<double>(variance)))) +
         io::quantiles_and_chart(cdf, 0, table.rows() - 1) +
         "\nVerified: the sum, and the value at a random point modulo a 61-bit prime.\n";
}

void write_text(const Assembler& assembler, bool whole, io::AtomicFile& file) {
  for (const Table& table : assembler.job().tables()) {
    file.write((&table == assembler.job().tables().data() ? "" : "\n") + summary(assembler, table));
    if (whole || table.rows() <= io::short_table_rows) {
      file.write("\n       d count\n");
      assembler.pass(table, indexed_lines(0, 8), &file);
    } else {
      file.write(
          fmt::format("For all {} counts, add -o table.csv or --format csv.\n", table.rows()));
    }
  }
}

}  // namespace

Format table_format(const Output& output) { return io::resolve_format(output, io::table_formats); }

double output_bytes(const TableJob& job, const Output& output) {
  const Format format = table_format(output);
  double bytes = 0;
  for (const Table& table : job.tables()) {
    if (format == Format::text) bytes += 1200;
    if (format == Format::text && output.path.empty()) continue;
    // A fit: most counts have about n log(n/2) digits, and more in a roomier table.
    const double digits = std::log10(2.0) * static_cast<double>(bits_needed(table.problem));
    const double n = static_cast<double>(table.problem.items);
    const double typical =
        std::min(digits, n * std::log10(1 + 0.45 * n) + 0.3 * (digits - n * std::log10(1 + n)));
    bytes += static_cast<double>(table.rows()) *
             (std::max(typical, 1.0) + (format == Format::csv ? 58 : 7));
  }
  return bytes;
}

double summary_bytes(const TableJob& job, const Output& output) {
  if (table_format(output) != Format::text) return 0;
  return static_cast<double>(sizeof(double) * job.tables().back().rows());
}

void write_tables(const Assembler& assembler, const Output& output, io::AtomicFile& file) {
  const Format format = table_format(output);
  const std::vector<Table>& tables = assembler.job().tables();
  // A single table's summary is itself a pass that ends before anything is written.
  if (file.is_direct() && (format != Format::text || tables.size() > 1)) {
    for (const Table& table : tables) assembler.pass(table, {}, nullptr);
  }
  if (format == Format::text) write_text(assembler, !output.path.empty(), file);
  if (format == Format::csv) write_csv(assembler, file);
  if (format == Format::json) write_json(assembler, file);
  if (format == Format::bfile) write_bfile(assembler, file);
  file.commit();
}

}  // namespace linprobe::exact
