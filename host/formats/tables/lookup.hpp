// Looks up single rows and quantiles of a saved table.
#pragma once

#include <linprobe/stored_table.hpp>

#include "formats/tables/indexed_table.hpp"

namespace linprobe::formats {

struct FoundRow {
  u64 displacement;
  Integer count;
  Integer before;  ///< This is the sum of all earlier counts.
};

/// There is one row for each of the query's displacements, and then one for each of its quantiles.
using Lookup = std::vector<FoundRow>;

/// Answers a query by one checked pass over the source's last table.
Lookup look_up(const exact::TableSource& source, const TableQuery& query);

/// An Hdf5Index reads only the block of rows between two of a file's partial sums, and checks the
/// block against those sums.
class Hdf5Index {
 public:
  Hdf5Index(const IndexedTable& file, std::string path, const Problem& table)
      : file_(file), path_(std::move(path)), table_(table), total_(exact::total_of(table)) {}

  [[nodiscard]] bool exists() const {
    return file_.has_counts() && file_.partial_sum(table_, 0).has_value();
  }
  /// Throws CheckError unless the last rows bring the partial sums to the total that the file
  /// states.
  void require_total() const;
  [[nodiscard]] std::vector<FoundRow> block(u64 index) const;
  [[nodiscard]] Lookup look_up(const TableQuery& query) const;

 private:
  [[nodiscard]] Integer sum_before(u64 index) const;

  const IndexedTable& file_;
  std::string path_;
  Problem table_;
  Integer total_;
};

/// Finds a quantile from the file's logarithms. A near tie is decided by the counts, or in a file
/// without them by computing the table again if it is small. Otherwise the result is a range.
Quantile stored_quantile(const IndexedTable& file, const std::string& path, const Problem& table,
                         const Fraction& p);

struct PrintedRow {
  u64 displacement;
  std::string count, probability, cdf, tail;
};

/// This is the answer to a query, in the form in which it is written out.
struct PrintedLookup {
  Problem problem;
  bool has_counts = true;
  std::vector<PrintedRow> rows{};  ///< They are in the order of a Lookup.
  /// A quantile can be a range only if there are no counts.
  std::vector<Quantile> quantiles{};
};

PrintedLookup printed(const Lookup& found, const Problem& table, const TableQuery& query);
std::string render(const PrintedLookup& found, const TableQuery& query, const Output& output);

}  // namespace linprobe::formats
