// Reads a saved table once, and hands its counts to the judge and to the caller.
#include "formats/tables/table_verifier.hpp"

#include <fmt/format.h>

#include <iterator>

#include "base/problem.hpp"
#include "exact/table_source.hpp"
#include "formats/tables/probability_source.hpp"
#include "formats/tables/saved_table.hpp"
#include "formats/tables/table_judge.hpp"

namespace linprobe::formats {
namespace {

std::vector<ExactTable> cut_into_tables(std::vector<Integer> counts, const Verification& found) {
  std::vector<ExactTable> tables;
  auto next = std::make_move_iterator(counts.begin());
  for (const Problem& problem : exact::problems_of(found.table)) {
    if (problem.items < found.first_row) continue;
    const auto end = next + static_cast<std::ptrdiff_t>(exact::rows_of(problem));
    tables.push_back({problem, exact::total_of(problem), {std::exchange(next, end), end}});
    if (found.descending) std::reverse(tables.back().counts.begin(), tables.back().counts.end());
  }
  return tables;
}

Verification verify_text(io::TextInput& input, const std::optional<Problem>& problem,
                         const Context& context, std::vector<ExactTable>* kept) {
  const bool is_empty = input.look_ahead(1).empty();
  const exact::RandomPoint point = exact::RandomPoint::independent();
  std::vector<Integer> in_rows;
  std::vector<Integer> at_top;
  u64 seen = 0;
  double kept_bytes = costs::process_bytes;
  const auto keeper = [&](std::vector<Integer>& counts) {
    return [&](exact::LimbSpan count) {
      if (seen++ % 256 == 0) context.poll("reading", input.fraction_read());
      if (kept == nullptr) return;
      context.require_memory(kept_bytes += costs::held_count_bytes + double(count.size_bytes()),
                             "verifying a table needs far less");
      counts.push_back(exact::to_integer(count));
    };
  };
  TableJudge rows(input.name(), point, keeper(in_rows));
  TableJudge top_level(input.name(), point, keeper(at_top));
  TableHeader header = read_tables(input, rows, top_level);
  if (seen == 0) {
    if (header.items || header.vertices)
      throw CheckError(input.name() + " is cut short: it has no counts");
    throw InputError(fmt::format("{} {}; a table is a CSV, JSON, a b-file, a list or a polynomial",
                                 input.name(), is_empty ? "is empty" : "has no counts"));
  }
  const bool has_rows = rows.counts() > 0;
  const Verification found = (has_rows ? rows : top_level).verdict(header, problem);
  if (has_rows && top_level.counts() > 0) {
    header.up_to = false;
    top_level.verdict(header, found.graphs ? std::nullopt : std::optional(found.table.problem));
  }
  if (kept != nullptr && found.graphs)
    throw InputError(input.name() + " counts graphs, and is no table of displacements");
  if (kept != nullptr) *kept = cut_into_tables(std::move(has_rows ? in_rows : at_top), found);
  return found;
}

Verification verify_indexed(const IndexedTable* file, const std::string& path,
                            const std::optional<Problem>& problem, const Context& context,
                            std::vector<ExactTable>* kept) {
  const Hdf5Source source(*file, path, context);
  Verification found{.table = file->request(),
                     .first_row = file->request().up_to ? 0 : file->request().problem.items};
  if (problem && *problem != found.table.problem)
    throw CheckError(fmt::format("{} is wrong: it states {}, not {}", path,
                                 describe(found.table.problem), describe(*problem)));
  if (!file->has_counts() && kept == nullptr) {
    const ProbabilitySource checked(*file, path, context);
    return found;
  }
  if (kept != nullptr)
    context.require_memory(
        costs::process_bytes + costs::hdf5_library_bytes +
            costs::loaded_bytes_per_hdf5_byte * double(io::ByteInput(path).stored_size()),
        "open it as a stored table");
  source.for_each_table([&](const Problem& table) {
    source.verify(table);
    found.counts += exact::rows_of(table);
    if (kept == nullptr) return;
    std::vector<Integer>& counts =
        kept->emplace_back(ExactTable{table, exact::total_of(table), {}}).counts;
    file->read_counts(table, 0, exact::rows_of(table),
                      [&](exact::LimbSpan count) { counts.push_back(exact::to_integer(count)); });
  });
  return found;
}

}  // namespace

Verification verify(const std::string& path, const std::optional<Problem>& problem,
                    const Context& context, std::vector<ExactTable>* kept) {
  if (problem) validate(*problem);
  try {
    if (const auto file = open_indexed_table(path, problem, context))
      return verify_indexed(file.get(), path, problem, context, kept);
    io::TextInput input(path);
    return verify_text(input, problem, context, kept);
  } catch (const io::DamagedArchive& error) {
    throw CheckError(error.what());
  }
}

}  // namespace linprobe::formats
