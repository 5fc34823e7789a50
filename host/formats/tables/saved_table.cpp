// Passes over the counts of an HDF5 file, and of a text file that has been verified.
#include "formats/tables/saved_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "exact/running_law.hpp"
#include "formats/tables/table_reader.hpp"
#include "formats/tables/table_verifier.hpp"
#include "formats/tables/whole_distribution.hpp"
#include "io/container.hpp"

namespace linprobe::formats {
namespace {

bool is_plain_file(const std::string& path) {
  std::error_code error;
  return path != "-" && std::filesystem::is_regular_file(path, error);
}

void require_right(const std::string& failure, const std::string& path) {
  if (!failure.empty()) throw CheckError(fmt::format("{} is wrong: {}", path, failure));
}

/// This source reads a verified text file again. A single table is streamed in each pass. If the
/// file has several tables, the one that is being visited is held in memory.
class TextSource final : public exact::TableSource {
 public:
  TextSource(std::string path, const TableRequest& request, std::vector<ExactTable> loaded,
             const Context& context)
      : TableSource(request, context), path_(std::move(path)), loaded_(std::move(loaded)) {}

  [[nodiscard]] bool is_checked() const override { return true; }

  void for_each_table(const std::function<void(const Problem&)>& visit) const override {
    if (!request().up_to) return visit(request().problem);
    const Problem& last = request().problem;
    const double count_bytes =
        costs::held_count_bytes + double(mpz_sizeinbase(exact::total_of(last).get_mpz_t(), 256));
    context().require_memory(costs::process_bytes + count_bytes * double(exact::rows_of(last)),
                             "an HDF5 file of these tables needs far less");
    u64 next = 0;
    held_.clear();
    held_table_.reset();
    read_counts([&](exact::LimbSpan count) {
      if (held_table_) held_.clear();
      held_table_.reset();
      held_.emplace_back(count.begin(), count.end());
      if (held_.size() == exact::rows_of(parking_problem(next)))
        visit(held_table_.emplace(parking_problem(next++)));
    });
    require_right(next > request().problem.items ? "" : "it has changed", path_);
  }

  void pass(const Problem& table, const exact::RowVisitor& visit,
            exact::Destination& destination) const override {
    exact::CountPass counts(table, visit, destination, context());
    if (!request().up_to) {
      read_counts([&](exact::LimbSpan count) { counts.add(count); });
    } else {
      if (held_table_ != table) for_each_table([](const Problem&) {});
      for (const exact::Limbs& count : held_) counts.add(count);
    }
    require_right(counts.finish(), path_);
  }

 private:
  void read_counts(const std::function<void(exact::LimbSpan)>& on_count) const {
    for (const ExactTable& table : loaded_) {
      for (const Integer& count : table.counts) on_count(exact::to_limbs(count));
    }
    if (!loaded_.empty()) return;
    io::TextInput input(path_);
    TableHeader header;
    read_tables(input, header, {on_count},
                request().up_to ? TableListener() : TableListener{on_count});
  }

  std::string path_;
  std::vector<ExactTable> loaded_;
  mutable std::vector<exact::Limbs> held_;
  mutable std::optional<Problem> held_table_;
};

}  // namespace

std::unique_ptr<IndexedTable> open_indexed_table(const std::string& path,
                                                 const std::optional<Problem>& problem,
                                                 const Context& context) {
  if (is_hdf5(path)) return open_hdf5(path);
  return is_distribution_csv(path) ? read_distribution_csv(path, problem, context) : nullptr;
}

bool is_hdf5(const std::string& path) {
  if (!is_plain_file(path)) return false;
  io::ByteInput input(path);
  if (io::container_of(input) != io::Container::hdf5) return false;
  if (input.is_compressed()) throw InputError(path + " is HDF5 inside gzip; unpack it");
  return true;
}

void Hdf5Source::pass(const Problem& table, const exact::RowVisitor& visit,
                      exact::Destination& destination) const {
  exact::CountPass counts(table, visit, destination, context());
  file_.read_counts(table, 0, exact::rows_of(table),
                    [&](exact::LimbSpan count) { counts.add(count); });
  require_right(counts.finish(), path_);
}

void Hdf5Source::verify(const Problem& table) const {
  const exact::RunningLaw law(table);
  std::string first_fault;
  const auto compare = [&](const exact::Rows& rows, std::string& fault) {
    std::array<std::vector<double>, 3> stored;
    for (std::size_t i = 0; i < stored.size(); ++i)
      stored[i] = file_.logarithms(table, i, rows.first, rows.count);
    law.for_each(rows, [&](u64 d, const exact::RunningLaw::Row& row) {
      const std::array<double, 3> expected = law.logarithms(row);
      for (std::size_t i = 0; i < stored.size() && fault.empty(); ++i) {
        if (!(std::abs(stored[i][d - rows.first] - expected[i]) <= 1e-11 * (1 - expected[i])))
          fault = fmt::format("{}[{}] does not follow from its counts\n", logarithm_names[i], d);
      }
      const auto sum = d % rows_per_partial_sum == 0
                           ? file_.partial_sum(table, d / rows_per_partial_sum)
                           : std::nullopt;
      if (fault.empty() && sum && exact::to_integer(*sum) != exact::to_integer(row.before))
        fault = fmt::format("its partial sum before row {} is not that of its counts\n", d);
    });
  };
  exact::Destination destination{.consume = [&](std::string_view faults) {
    if (first_fault.empty()) first_fault = faults.substr(0, faults.find('\n'));
  }};
  pass(table, compare, destination);
  require_right(first_fault, path_);
}

std::unique_ptr<exact::TableSource> open_text_table(const std::string& path,
                                                    const std::optional<Problem>& problem,
                                                    const Context& context) {
  std::vector<ExactTable> loaded;
  Verification found = verify(path, problem, context, is_plain_file(path) ? nullptr : &loaded);
  if (found.graphs) throw InputError(path + " counts graphs, and is no table of displacements");
  if (found.table.up_to && found.first_row != 0)
    throw InputError(path + " has several tables, but not all from F_0; give one at a time");
  if (found.descending && loaded.empty()) found = verify(path, problem, context, &loaded);
  return std::make_unique<TextSource>(path, found.table, std::move(loaded), context);
}

}  // namespace linprobe::formats
