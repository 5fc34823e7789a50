// Looks up rows and quantiles of a saved exact table, without holding the table in memory.
#pragma once

#include <linprobe/exact.hpp>
#include <linprobe/quantile.hpp>
#include <memory>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

/// A query asks for the rows at some displacements and at some quantiles. If both lists are empty,
/// it asks for the whole table. If a file has several tables, the lists concern the last.
struct TableQuery {
  std::vector<std::uint64_t> at{};
  std::vector<Fraction> quantiles{};
  /// If this is set, the table must be that of this problem.
  std::optional<Problem> problem{};
};

/// Does what `linprobe show` does. It streams a table in any form, checks what it reads, and writes
/// either the rows that the query asks for or what write_exact() would. It throws as verify_table()
/// does.
void show_table(const std::string& path, const TableQuery& query, const Output& output,
                const RunOptions& options = {});
Plan plan_show(const std::string& path, const TableQuery& query, const Output& output);

/// A StoredTable is one table of an HDF5 file, which stays open and is shared by all copies. A
/// count is checked against the file's partial sums when it is read, whereas verify_table() checks
/// everything.
class StoredTable {
 public:
  enum class Column { probability, cdf, tail };

  /// Returns all tables of a file, which are either one or F_0 to F_n. The CSV of
  /// write_whole_distribution() is read into memory and checked. For any other file that is not
  /// HDF5, the list is empty.
  static std::vector<StoredTable> open(const std::string& path);
  /// The options limit the memory for a CSV, and take the remark if its cells must be assumed.
  static std::vector<StoredTable> open(const std::string& path, const RunOptions& options);

  [[nodiscard]] Problem problem() const;
  /// Returns 0 for an exact table, and the stated error for one from write_whole_distribution().
  [[nodiscard]] double relative_error() const;
  /// Returns false if the file was saved with Output::no_counts.
  [[nodiscard]] bool has_counts() const;
  [[nodiscard]] std::vector<Integer> counts(std::uint64_t first, std::uint64_t count) const;
  /// Returns the sum of the counts of all smaller displacements.
  [[nodiscard]] Integer count_below(std::uint64_t displacement) const;
  /// Returns the least d with P(displacement <= d) >= p. It is a range only if a large table was
  /// saved without its counts, and p agrees with its CDF to about fifteen digits.
  [[nodiscard]] Quantile quantile(const Fraction& p) const;
  /// Returns the logarithms in base 10 of `count` rows of a column, starting with row `first`.
  [[nodiscard]] std::vector<double> logarithms(Column column, std::uint64_t first,
                                               std::uint64_t count) const;

 private:
  struct File;
  StoredTable(std::shared_ptr<const File> file, const Problem& problem)
      : file_(std::move(file)), problem_(problem) {}

  std::shared_ptr<const File> file_;
  Problem problem_;
};

#pragma GCC visibility pop
}  // namespace linprobe
