// An indexed table is one whose rows can be read in any order: a file of HDF5, or the logarithms of
// a law that was computed in floating point.
#pragma once

#include <array>

#include "exact/table_source.hpp"

namespace linprobe::formats {

/// The sum of all earlier counts is stored for every row whose number is a multiple of this.
inline constexpr u64 rows_per_partial_sum = 256;
inline constexpr std::array logarithm_names{"log10_probability", "log10_cdf", "log10_tail"};

/// These are the logarithms of consecutive rows. The columns are in the order of logarithm_names.
struct LogarithmRows {
  u64 first;
  std::array<std::vector<double>, 3> columns;
};

/// The functions may be called from several threads, and they throw CheckError if a file is
/// damaged. A `table` must be one of the request's.
class IndexedTable {
 public:
  virtual ~IndexedTable() = default;

  [[nodiscard]] virtual const TableRequest& request() const = 0;
  /// Returns the relative error of the probabilities. It is 0 if they come from exact counts.
  [[nodiscard]] virtual double relative_error() const = 0;

  /// Returns `count` rows of the column whose name is logarithm_names[which].
  [[nodiscard]] virtual std::vector<double> logarithms(const Problem& table, std::size_t which,
                                                       u64 first, u64 count) const = 0;
  [[nodiscard]] virtual LogarithmRows rows(const Problem& table, u64 first, u64 count) const {
    return {first,
            {logarithms(table, 0, first, count), logarithms(table, 1, first, count),
             logarithms(table, 2, first, count)}};
  }

  [[nodiscard]] virtual bool has_counts() const { return false; }
  /// Visits `count` counts in order, starting with row `first`.
  virtual void read_counts(const Problem& /*table*/, u64 /*first*/, u64 /*count*/,
                           const std::function<void(exact::LimbSpan)>& /*visit*/) const {
    throw InputError("this table was computed in floating point, and has no counts");
  }
  /// Returns the sum of the counts before row `index` times rows_per_partial_sum, or nothing if
  /// there are no partial sums.
  [[nodiscard]] virtual std::optional<exact::Limbs> partial_sum(const Problem& /*table*/,
                                                                u64 /*index*/) const {
    return std::nullopt;
  }
};

/// Opens a file of HDF5, or reads the CSV of a whole distribution. Returns null for any other file.
/// That CSV does not state its cells, and `problem` may do so.
std::unique_ptr<IndexedTable> open_indexed_table(const std::string& path,
                                                 const std::optional<Problem>& problem,
                                                 const Context& context);

}  // namespace linprobe::formats
