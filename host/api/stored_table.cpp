// Implements StoredTable, which reads parts of an HDF5 file without loading the rest.
#include <fmt/format.h>

#include <algorithm>
#include <linprobe/stored_table.hpp>

#include "formats/tables/lookup.hpp"
#include "formats/tables/probability_source.hpp"
#include "formats/tables/saved_table.hpp"

namespace linprobe {
namespace {

void require_rows(const Problem& table, u64 first, u64 count) {
  if (first > exact::rows_of(table) || count > exact::rows_of(table) - first)
    throw InputError(fmt::format("the table has only {} rows", exact::rows_of(table)));
}

}  // namespace

struct StoredTable::File {
  std::string path;
  std::unique_ptr<formats::IndexedTable> contents;
};

std::vector<StoredTable> StoredTable::open(const std::string& path) { return open(path, {}); }

std::vector<StoredTable> StoredTable::open(const std::string& path, const RunOptions& options) {
  std::vector<StoredTable> tables;
  const Context context(options);
  const auto file =
      std::make_shared<const File>(File{path, formats::open_indexed_table(path, {}, context)});
  if (!file->contents) return tables;
  // A text has no checksums, and has been read whole already.
  if (!formats::is_hdf5(path))
    const formats::ProbabilitySource checked(*file->contents, path, context);
  const formats::Hdf5Index last(*file->contents, path, file->contents->request().problem);
  if (last.exists()) last.require_total();
  for (const Problem& table : exact::problems_of(file->contents->request()))
    tables.push_back({file, table});
  return tables;
}

Problem StoredTable::problem() const { return problem_; }
double StoredTable::relative_error() const { return file_->contents->relative_error(); }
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
  if (index.exists()) return index.look_up({{displacement}}).front().before;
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
