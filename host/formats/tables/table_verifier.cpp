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
  if (input.look_ahead(1).empty()) throw InputError(input.name() + " is empty");
  const exact::RandomPoint point = exact::RandomPoint::independent();
  TableJudge rows(input.name(), point);
  TableJudge top_level(input.name(), point);
  std::vector<Integer> in_rows;
  std::vector<Integer> at_top;
  double kept_bytes = costs::process_bytes;
  const auto listener = [&](TableJudge& judge, std::vector<Integer>& counts) {
    const auto on_count = [&](exact::LimbSpan count) {
      if (judge.counts() % 256 == 0) context.poll("reading", input.fraction_read());
      judge.count(count);
      if (kept == nullptr) return;
      context.require_memory(kept_bytes += costs::held_count_bytes + double(count.size_bytes()),
                             "verifying a table needs far less");
      counts.push_back(exact::to_integer(count));
    };
    return TableListener{on_count, [&](const TableHeader& row) { judge.end_row(row); }};
  };
  const auto main_judge = [&]() -> TableJudge& { return rows.counts() > 0 ? rows : top_level; };
  TableHeader header;
  Verification found;
  bool is_read = false;
  try {
    read_tables(input, header, listener(rows, in_rows), listener(top_level, at_top));
    is_read = true;
    if (main_judge().counts() == 0 && !header.items && !header.vertices)
      refuse_layout(input.name(), "it has no counts");
    if (main_judge().counts() == 0)
      throw CheckError(input.name() + " is cut short: it has no counts");
    found = main_judge().verdict(header, problem);
  } catch (const CheckError&) {
    const std::string doubt = main_judge().doubt(header, is_read);
    if (doubt.empty()) throw;
    refuse_layout(input.name(), doubt);
  }
  if (rows.counts() > 0 && top_level.counts() > 0) {
    header.up_to = false;
    top_level.verdict(header, found.graphs ? std::nullopt : std::optional(found.table.problem));
  }
  if (kept != nullptr && found.graphs)
    throw InputError(input.name() + " counts graphs, and is no table of displacements");
  if (kept != nullptr)
    *kept = cut_into_tables(std::move(in_rows.empty() ? at_top : in_rows), found);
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
