// Tells a damaged table from a right one that was read together with other numbers. The counts of a
// table rise to one peak and then fall, and the rows of a triangle grow. Damage disturbs that in
// one or two places, whereas an index or a second column breaks it throughout.
#pragma once

#include "exact/decimal.hpp"

namespace linprobe::formats {

class Outline {
 public:
  void add(exact::LimbSpan count);
  void end_row();

  /// Returns whether the only row ends in a zero, and has a length that no table has.
  [[nodiscard]] bool is_padded() const;
  /// These say why the numbers may not be those of a triangle, or of a flat list without an index.
  /// The text is empty if there is no such doubt.
  [[nodiscard]] std::string doubt_of_rows() const;
  [[nodiscard]] std::string doubt_of_list(bool starts_as_triangle, bool has_columns,
                                          bool has_table_sum) const;

 private:
  /// For each of the first counts and the last two, this has the count if it is below 10^9, and
  /// otherwise a number that grows with it.
  std::vector<u64> sizes_;
  /// These are the lengths of the first rows and of the last two.
  std::vector<u64> lengths_{0};
};

}  // namespace linprobe::formats
