// Computes, saves, checks and loads exact tables of the total displacement.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

inline constexpr std::uint64_t most_table_items = 10'000;

struct ExactTable {
  Problem problem;
  Integer total;  ///< This is the number of hash sequences, and so the sum of the counts.
  /// Entry d counts the hash sequences with the total displacement d, from 0 to C(items, 2).
  std::vector<Integer> counts;

  /// These return P(d = displacement), P(d <= displacement) and P(d >= displacement) exactly.
  [[nodiscard]] Fraction probability(std::uint64_t displacement) const;
  [[nodiscard]] Fraction cdf(std::uint64_t displacement) const;
  [[nodiscard]] Fraction tail(std::uint64_t displacement) const;
  /// Returns the least d with cdf(d) >= p. A double such as 0.99 converts to the fraction of its
  /// exact binary value.
  [[nodiscard]] std::uint64_t quantile(const Fraction& p) const;
  [[nodiscard]] Fraction mean() const;
  [[nodiscard]] Fraction variance() const;
  /// Returns the nearest double to each probability. Probabilities below 5e-324 become 0.
  [[nodiscard]] std::vector<double> probabilities() const;
};

/// Returns the parking problem of n cars and n places, whose polynomial is F_n.
inline Problem parking_problem(std::uint64_t items) { return {items + 1, items, true}; }

/// Computes and checks the coefficients of D_{m,n}(x), or those of F_{m,n}(x) if the problem is
/// confined. The result has no counts if RunOptions::shard is set, or on a rank other than 0.
ExactTable exact_distribution(const Problem& problem, const RunOptions& options = {});

/// Saves a table as write_exact() would. Throws CheckError if its counts are wrong.
void write_table(const ExactTable& table, const Output& output, const RunOptions& options = {});

struct TableRequest {
  Problem problem;
  /// This asks for all of F_0 to F_n. The problem must then be a parking problem.
  bool up_to = false;
};

/// Computes, checks and streams a table, without holding its integers in memory.
void write_exact(const TableRequest& request, const Output& output, const RunOptions& options = {});

Plan plan_exact(const TableRequest& request, const Output& output, const RunOptions& options = {});

struct Verification {
  TableRequest table;
  std::uint64_t counts = 0;
  bool inferred = false;  ///< This is set if the problem was worked out from the counts.
  /// This is set if the file counts the connected graphs on V vertices by their edges. `table` is
  /// then F_(V-1), from which those counts follow.
  bool graphs = false;
  std::uint64_t first_row = 0;  ///< This is the n of the file's first table.
  bool descending = false;      ///< This is set if the file has the highest power first.
};

/// Checks the counts of a saved table, in any form that docs/commands.md lists. If `problem` is
/// given, the table must be that problem's. An HDF5 file without counts is checked in floating
/// point, and the result's `counts` is then 0. Throws CheckError if the table is wrong, rounded or
/// cut short, and InputError if the file is not understood.
Verification verify_table(const std::string& path, const std::optional<Problem>& problem = {},
                          const RunOptions& options = {});

Plan plan_verification(const std::string& path);

/// Reads and checks a saved table. A file that was written with `up_to` gives all its tables.
std::vector<ExactTable> load_tables(const std::string& path,
                                    const std::optional<Problem>& problem = {},
                                    const RunOptions& options = {});

void write_verification(const Verification& verification, const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
