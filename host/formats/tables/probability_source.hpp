// Presents a table that has no counts, but only the logarithms of its probabilities, of its CDF and
// of its tails.
#pragma once

#include <array>
#include <functional>
#include <linprobe/quantile.hpp>
#include <string>
#include <vector>

#include "formats/tables/indexed_table.hpp"

namespace linprobe::formats {

/// Returns 10^logarithm in the form 1.250000000e-2991, with the digits that this relative error
/// leaves it.
std::string scientific_text(double logarithm, double relative_error);

class ProbabilitySource final : public exact::TableSource {
 public:
  /// Checks every table of the file, and throws CheckError if one is wrong. The three columns must
  /// follow from each other, the probabilities must add up to 1, and their mean and variance must
  /// be those of (5.4) and (5.5). So many threads read and format the rows.
  ProbabilitySource(const IndexedTable& file, std::string path, const Context& context,
                    int threads = 1);

  [[nodiscard]] double relative_error() const { return file_.relative_error(); }
  /// Returns 10^logarithm with the digits that are known. For an exact table, those are what a
  /// logarithm in a double determines: 12 down to 1e-100, and one fewer each time that the exponent
  /// grows tenfold.
  [[nodiscard]] std::string text(double logarithm) const;

  [[nodiscard]] bool is_checked() const override { return true; }

  /// There are no counts to pass over, so this throws InputError.
  void pass(const Problem& table, const exact::RowVisitor& visit,
            exact::Destination& destination) const override;

  /// Visits all rows, and sends the bytes that `visit` appends to the destination in their order.
  void pass_logarithms(const Problem& table,
                       const std::function<void(const LogarithmRows&, std::string& bytes)>& visit,
                       exact::Destination& destination) const;

  /// Returns the probability, the CDF and the tail of one row of the last table, as text.
  [[nodiscard]] std::array<std::string, 3> row_text(u64 displacement) const;

  /// Returns the quantile p of the last table, which is a range if a near tie cannot be decided.
  [[nodiscard]] Quantile quantile(const Fraction& p) const;

 private:
  void check(const Problem& table) const;

  const IndexedTable& file_;
  std::string path_;
  int threads_;
};

}  // namespace linprobe::formats
