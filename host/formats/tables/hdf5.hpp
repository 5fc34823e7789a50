// Reads and writes exact tables in HDF5, whose layout is in docs/formats.md. The HDF5 library is
// optional, and in a build without it everything here throws InputError.
#pragma once

#include <array>

#include "exact/table_source.hpp"
#include "io/sink.hpp"

namespace linprobe::formats {

/// The dataset `partial_sums` has the sum of all earlier counts for every row whose number is a
/// multiple of this.
inline constexpr u64 rows_per_partial_sum = 256;
inline constexpr std::array logarithm_names{"log10_probability", "log10_cdf", "log10_tail"};

void require_hdf5();

/// Writes all tables of the source. `sink` is null on ranks other than 0.
void write_as_hdf5(const exact::TableSource& source, bool no_counts,
                   std::unique_ptr<jobs::Checkpoint> checkpoint, io::Sink* sink);

/// This is an open file of tables. Its functions may be called from several threads, and they throw
/// CheckError if the file is damaged.
class Hdf5File {
 public:
  /// Throws InputError if the file holds no table of linprobe's.
  static std::unique_ptr<Hdf5File> open(const std::string& path);
  virtual ~Hdf5File() = default;

  [[nodiscard]] virtual const TableRequest& request() const = 0;
  [[nodiscard]] virtual bool has_counts() const = 0;

  /// Visits `count` counts in order, starting with row `first`. `table` must be one of the
  /// request's.
  virtual void read_counts(const Problem& table, u64 first, u64 count,
                           const std::function<void(exact::LimbSpan)>& visit) const = 0;
  /// Returns the sum of the counts before row `index` times rows_per_partial_sum, or nothing if the
  /// file has no partial sums.
  [[nodiscard]] virtual std::optional<exact::Limbs> partial_sum(const Problem& table,
                                                                u64 index) const = 0;
  /// Returns `count` rows of the dataset whose name is logarithm_names[which].
  [[nodiscard]] virtual std::vector<double> logarithms(const Problem& table, std::size_t which,
                                                       u64 first, u64 count) const = 0;
};

}  // namespace linprobe::formats
