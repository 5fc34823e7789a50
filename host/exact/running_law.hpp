// A RunningLaw goes through the rows of a table in order, and keeps the sums from which their CDF
// and their tail follow.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "exact/table_source.hpp"

namespace linprobe::exact {

class RunningLaw {
 public:
  struct Row {
    LimbSpan count;
    LimbSpan before;   ///< This is the sum of all earlier counts.
    LimbSpan through;  ///< This is the sum of this count and all earlier ones.
    LimbSpan from;     ///< This is the sum of this count and all later ones.
    LimbSpan after;
  };

  explicit RunningLaw(const Problem& table)
      : total_(to_limbs(total_of(table))), ratios_(total_of(table)) {}

  /// Calls visit(displacement, row) for each row.
  template <class Visit>
  void for_each(const Rows& rows, const Visit& visit) const {
    Limbs through = rows.earlier;
    Limbs after = total_;
    subtract_from(after, rows.earlier);
    Limbs before;
    Limbs from;
    for (std::size_t i = 0; i < rows.count; ++i) {
      before = through;
      from = after;
      add_to(through, significant(rows[i]));
      subtract_from(after, rows[i]);
      visit(rows.first + i, Row{rows[i], before, through, from, after});
    }
  }

  [[nodiscard]] const Ratios& ratios() const { return ratios_; }

  /// Returns the logarithms of a row's probability, CDF and tail. Where one of those is near 1, its
  /// logarithm comes from its distance to 1, and so keeps its relative precision.
  [[nodiscard]] std::array<double, 3> logarithms(const Row& row) const {
    const auto near_one = [&](double rest) { return std::log1p(-rest) / std::numbers::ln10; };
    const double before = ratios_.value(row.before);
    const double after = ratios_.value(row.after);
    return {before + after < 0.5 ? near_one(before + after) : ratios_.log10(row.count),
            after < 0.5 ? near_one(after) : ratios_.log10(row.through),
            before < 0.5 ? near_one(before) : ratios_.log10(row.from)};
  }

 private:
  Limbs total_;
  Ratios ratios_;
};

}  // namespace linprobe::exact
