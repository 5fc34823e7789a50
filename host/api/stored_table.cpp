// The entry points that read saved tables without loading them.
#include <fmt/format.h>

#include <linprobe/stored_table.hpp>

#include "api/admission.hpp"
#include "base/problem.hpp"
#include "formats/output.hpp"
#include "formats/tables/lookup.hpp"
#include "formats/tables/saved_table.hpp"
#include "formats/tables/table_writer.hpp"

namespace linprobe {
namespace {

bool asks_for_rows(const TableQuery& query) {
  return !query.at.empty() || !query.quantiles.empty();
}

void require_rows(const Problem& table, u64 first, u64 count) {
  if (first > exact::rows_of(table) || count > exact::rows_of(table) - first)
    throw InputError(fmt::format("the table has only {} rows", exact::rows_of(table)));
}

}  // namespace

Plan plan_show(const std::string& path, const TableQuery& query, const Output& output) {
  if (formats::is_hdf5(path) && asks_for_rows(query))
    return api::linear_plan("the partial sums", 0.05, 0, 0);
  const bool in_hdf5 = formats::is_hdf5(path);
  const double digits = api::input_bytes(path) * (in_hdf5 ? 9.0 / 4 : 1);
  const bool is_whole =
      !asks_for_rows(query) && !output.no_counts &&
      !(formats::is_screen(output) && formats::exact_format(output) == Format::text);
  return api::linear_plan(in_hdf5 ? "one pass, checked" : "two passes, checked",
                          (in_hdf5 ? 1 : 3) * costs::verified_byte_seconds * digits, 0,
                          is_whole ? digits : 0);
}

void show_table(const std::string& path, const TableQuery& query, const Output& output,
                const RunOptions& options) {
  for (const Fraction& p : query.quantiles) {
    if (p < 0 || p > 1)
      throw InputError(fmt::format("there is no quantile {}; give one from 0 to 1", p.get_d()));
  }
  asks_for_rows(query) ? resolve_format(output, formats::table_formats)
                       : formats::exact_format(output);
  const Context context = Context(options).alone();
  io::Sink sink(output);
  Plan plan = plan_show(path, query, output);
  plan.output_bytes = 0;  // It is known once the table is.
  api::admit(plan, context, "raise `memory`");
  const auto file = formats::is_hdf5(path) ? formats::Hdf5File::open(path) : nullptr;
  const std::unique_ptr<exact::TableSource> source =
      file ? std::make_unique<formats::Hdf5Source>(*file, path, context)
           : formats::open_text_table(path, query.problem, context);
  if (query.problem && *query.problem != source->request().problem) {
    throw CheckError(fmt::format("{} is the table of {}, not of {}", path,
                                 describe(source->request().problem), describe(*query.problem)));
  }
  if (!asks_for_rows(query)) {
    api::admit(api::linear_plan("", 0, formats::summary_bytes(source->request(), output),
                                formats::table_bytes(source->request(), output)),
               context, "raise `memory`", &sink);
    return formats::write_tables(*source, output, &sink);
  }
  std::optional<formats::Hdf5Index> index;
  if (file) index.emplace(*file, path, file->request().problem);
  sink.write(formats::render(
      index && index->exists() ? index->look_up(query) : formats::look_up(*source, query), query,
      output));
  sink.commit();
}

struct StoredTable::File {
  std::string path;
  std::unique_ptr<formats::Hdf5File> contents;
};

std::vector<StoredTable> StoredTable::open(const std::string& path) {
  std::vector<StoredTable> tables;
  if (!formats::is_hdf5(path)) return tables;
  const auto file = std::make_shared<const File>(File{path, formats::Hdf5File::open(path)});
  const formats::Hdf5Index last(*file->contents, path, file->contents->request().problem);
  if (last.exists()) last.require_total();
  for (const Problem& table : exact::problems_of(file->contents->request()))
    tables.push_back({file, table});
  return tables;
}

Problem StoredTable::problem() const { return problem_; }
bool StoredTable::has_counts() const { return file_->contents->has_counts(); }

std::vector<Integer> StoredTable::counts(u64 first, u64 count) const {
  require_rows(problem_, first, count);
  std::vector<Integer> counts;
  const formats::Hdf5Index index(*file_->contents, file_->path, problem_);
  if (!index.exists()) {
    file_->contents->read_counts(problem_, first, count, [&](exact::LimbSpan limbs) {
      counts.push_back(exact::to_integer(limbs));
    });
    return counts;
  }
  for (u64 block = first / formats::rows_per_partial_sum; counts.size() < count; ++block) {
    for (formats::FoundRow& row : index.block(block)) {
      if (row.displacement >= first && counts.size() < count)
        counts.push_back(std::move(row.count));
    }
  }
  return counts;
}

Integer StoredTable::count_below(u64 displacement) const {
  const formats::Hdf5Index index(*file_->contents, file_->path, problem_);
  if (index.exists()) return index.look_up({{displacement}}).at.front().before;
  exact::ColumnSum sum;
  file_->contents->read_counts(problem_, 0, std::min(displacement, exact::rows_of(problem_)),
                               [&](exact::LimbSpan count) { sum.add(count); });
  return exact::to_integer(sum.total());
}

Quantile StoredTable::quantile(const Fraction& p) const {
  return formats::stored_quantile(*file_->contents, file_->path, problem_, p);
}

std::vector<double> StoredTable::logarithms(Column column, u64 first, u64 count) const {
  require_rows(problem_, first, count);
  return file_->contents->logarithms(problem_, static_cast<std::size_t>(column), first, count);
}

}  // namespace linprobe
