// Reads a table from an HDF5 file that was saved without its counts, and so has only the logarithms
// of its probabilities, of its CDF and of its tails.
#pragma once

#include <array>
#include <functional>
#include <linprobe/quantile.hpp>
#include <string>
#include <vector>

#include "formats/tables/hdf5.hpp"

namespace linprobe::formats {

/// These are the logarithms of consecutive rows. The columns are in the order of logarithm_names.
struct LogarithmRows {
  u64 first;
  std::array<std::vector<double>, 3> columns;
};

/// Returns 10^logarithm with the significant digits that a logarithm in a double determines: 12
/// down to 1e-100, and one fewer each time that the exponent grows tenfold.
std::string power_of_ten_text(double logarithm);

class ProbabilitySource final : public exact::TableSource {
 public:
  /// Checks every table of the file, and throws CheckError if one is wrong. The three columns must
  /// follow from each other, the probabilities must add up to 1, and their mean and variance must
  /// be those of (5.4) and (5.5).
  ProbabilitySource(const Hdf5File& file, std::string path, const Context& context);

  [[nodiscard]] bool is_checked() const override { return true; }

  /// There are no counts to pass over, so this throws InputError.
  void pass(const Problem& table, const exact::RowVisitor& visit,
            exact::Destination& destination) const override;

  /// Visits all rows in order, and sends the bytes that `visit` appends to the destination.
  void pass_logarithms(const Problem& table,
                       const std::function<void(const LogarithmRows&, std::string& bytes)>& visit,
                       exact::Destination& destination) const;

  /// Returns the probability, the CDF and the tail of one row of the last table, as text.
  [[nodiscard]] std::array<std::string, 3> row_text(u64 displacement) const;

  /// Returns the quantile p of the last table, which is a range if a near tie cannot be decided.
  [[nodiscard]] Quantile quantile(const Fraction& p) const;

 private:
  void check(const Problem& table) const;

  const Hdf5File& file_;
  std::string path_;
};

}  // namespace linprobe::formats
