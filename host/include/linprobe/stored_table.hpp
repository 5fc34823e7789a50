// Looking things up in a saved exact table, without holding it in memory.
#pragma once

#include <linprobe/exact.hpp>
#include <linprobe/quantile.hpp>
#include <memory>

namespace linprobe {
#pragma GCC visibility push(default)

/// Without either list, the whole table is meant. Of several tables, the lists concern the last.
struct TableQuery {
  std::vector<std::uint64_t> at{};
  std::vector<Fraction> quantiles{};
  std::optional<Problem> problem{};  ///< The one that the table must be of.
};

/// What `linprobe show` does. It streams a table in any form, checks what it reads, and writes the
/// rows that are asked for, or what write_exact() would. Throws as verify_table() does.
void show_table(const std::string& path, const TableQuery& query, const Output& output,
                const RunOptions& options = {});
Plan plan_show(const std::string& path, const TableQuery& query, const Output& output);

/// One table of an HDF5 file, which stays open. A count is checked against the file's partial sums
/// when it is read; verify_table() checks everything. Copies share the file.
class StoredTable {
 public:
  enum class Column { probability, cdf, tail };

  /// All tables of a file: one, or F_0 to F_n. None if the file is not HDF5.
  static std::vector<StoredTable> open(const std::string& path);

  [[nodiscard]] Problem problem() const;
  /// False for a file that was saved with Output::no_counts.
  [[nodiscard]] bool has_counts() const;
  [[nodiscard]] std::vector<Integer> counts(std::uint64_t first, std::uint64_t count) const;
  /// The sum of the counts of all smaller displacements.
  [[nodiscard]] Integer count_below(std::uint64_t displacement) const;
  /// Returns the least d with P(displacement <= d) >= p. It is a range only if a large table was
  /// saved without its counts, and p agrees with its CDF to about fifteen digits.
  [[nodiscard]] Quantile quantile(const Fraction& p) const;
  /// In base 10.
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
