// Implements `show`, which converts a saved table or looks up some of its rows.
#include <fmt/format.h>

#include <linprobe/stored_table.hpp>
#include <memory>
#include <optional>
#include <string>

#include "api/admission.hpp"
#include "base/problem.hpp"
#include "base/quantile.hpp"
#include "formats/chart.hpp"
#include "formats/output.hpp"
#include "formats/tables/lookup.hpp"
#include "formats/tables/probability_source.hpp"
#include "formats/tables/saved_table.hpp"
#include "formats/tables/table_writer.hpp"
#include "formats/tables/whole_distribution.hpp"

namespace linprobe {
namespace {

bool asks_for_rows(const TableQuery& query) {
  return !query.at.empty() || !query.quantiles.empty();
}

/// Plans the writing of a whole table. The HDF5 library is loaded only once, if both files need it.
Plan conversion_plan(const TableRequest& request, bool from_hdf5, const Output& output) {
  const bool only_reads_hdf5 = from_hdf5 && formats::exact_format(output) != Format::hdf5;
  return api::linear_plan("", 0,
                          formats::writer_memory_bytes(request, output) +
                              (only_reads_hdf5 ? costs::hdf5_library_bytes : 0),
                          formats::table_bytes(request, output));
}

formats::PrintedLookup look_up_probabilities(const formats::ProbabilitySource& source,
                                             const TableQuery& query) {
  formats::PrintedLookup found{.problem = source.request().problem, .has_counts = false};
  const auto add_row = [&](u64 d) {
    const auto [probability, cdf, tail] = source.row_text(d);
    found.rows.push_back({d, "", probability, cdf, tail});
  };
  for (const u64 d : query.at) add_row(d);
  for (const Fraction& p : query.quantiles) {
    const Quantile quantile = found.quantiles.emplace_back(source.quantile(p));
    add_row(quantile.least);
    if (!quantile.is_decided())
      source.context().log(fmt::format(
          "the quantile {} is from {} to {}; only the counts can tell which, and the file has none",
          formats::level_text(p), quantile.least, quantile.greatest));
  }
  return found;
}

}  // namespace

Plan plan_show(const std::string& path, const TableQuery& query, const Output& output) {
  const bool in_hdf5 = formats::is_hdf5(path);
  // The file states its table, whereas a text must be read to its end to know it.
  const auto file = in_hdf5 ? formats::open_hdf5(path) : nullptr;
  if (file && file->has_counts() && asks_for_rows(query))
    return api::linear_plan("the partial sums", costs::look_up_seconds, costs::hdf5_library_bytes,
                            0);
  // HDF5 keeps nine digits in four bytes.
  const double digits = api::input_bytes(path) * (in_hdf5 ? 9.0 / 4 : 1);
  Plan plan = api::linear_plan("", 0, 0, 0);
  if (file && asks_for_rows(query)) {
    // Without counts there are no partial sums, so a look-up checks the whole file first.
    plan = api::linear_plan("", 0, costs::hdf5_library_bytes, 0);
  } else if (file) {
    Output written = output;
    written.no_counts = output.no_counts || !file->has_counts();
    plan = conversion_plan(file->request(), true, written);
  } else if (!asks_for_rows(query)) {
    const Format format = formats::exact_format(output);
    const bool is_summary = formats::is_screen(output) && format == Format::text;
    plan = api::linear_plan("", 0, format == Format::hdf5 ? costs::hdf5_library_bytes : 0,
                            output.no_counts || is_summary ? 0 : digits);
  }
  if (!in_hdf5 && formats::is_distribution_csv(path))
    plan.memory_bytes += u64(digits / costs::tilts::csv_row_bytes * costs::tilts::held_row_bytes);
  plan.method = in_hdf5 ? "one pass, checked" : "two passes, checked";
  // A text is parsed and checked twice, and then written, which costs about as much as a third
  // pass.
  plan.seconds = (in_hdf5 ? 1 : 3) * costs::verified_byte_seconds * digits;
  return plan;
}

void show_table(const std::string& path, const TableQuery& query, const Output& output,
                const RunOptions& options) {
  for (const Fraction& p : query.quantiles) require_level(p);
  asks_for_rows(query) ? resolve_format(output, formats::table_formats)
                       : formats::exact_format(output);
  const Context context = Context(options).alone();
  io::Sink sink(output);
  api::admit(plan_show(path, query, output), context, "raise `memory`");
  const auto file = formats::open_indexed_table(path, query.problem, context);
  std::unique_ptr<exact::TableSource> source;
  if (!file) {
    source = formats::open_text_table(path, query.problem, context);
  } else if (file->has_counts()) {
    source = std::make_unique<formats::Hdf5Source>(*file, path, context);
  } else {
    source = std::make_unique<formats::ProbabilitySource>(*file, path, context);
  }
  const TableRequest& request = source->request();
  if (query.problem && *query.problem != request.problem) {
    throw CheckError(fmt::format("{} is the table of {}, not of {}", path,
                                 describe(request.problem), describe(*query.problem)));
  }
  const auto* probabilities = dynamic_cast<const formats::ProbabilitySource*>(source.get());
  Output written = output;
  written.no_counts = output.no_counts || probabilities != nullptr;
  if (written.no_counts != output.no_counts)
    context.log(fmt::format("{} has no counts; its probabilities are given to at most {} digits",
                            path, file->relative_error() > 0 ? 10 : 12));
  if (!asks_for_rows(query)) {
    api::admit(conversion_plan(request, formats::is_hdf5(path), written), context, "raise `memory`",
               &sink);
    return formats::write_tables(*source, written, &sink);
  }
  std::optional<formats::Hdf5Index> index;
  if (file) index.emplace(*file, path, request.problem);
  const auto look_up = [&] {
    return index && index->exists() ? index->look_up(query) : formats::look_up(*source, query);
  };
  const formats::PrintedLookup found = probabilities != nullptr
                                           ? look_up_probabilities(*probabilities, query)
                                           : formats::printed(look_up(), request.problem, query);
  sink.write(formats::render(found, query, written));
  sink.commit();
}

}  // namespace linprobe
