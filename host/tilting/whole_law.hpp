// Computes the probability, the CDF and the tail of every displacement, with a small relative
// error. Only the covers are kept, from which any rows are evaluated again when they are wanted.
#pragma once

#include <array>

#include "base/context.hpp"
#include "tilting/strips.hpp"

namespace linprobe::tilting {

/// These are the logarithms in base 10 of the probability, the CDF and the tail of one row.
using RowLogarithms = std::array<double, 3>;

/// Makes a row from the natural logarithms of its probability, and of the sums before and after it.
RowLogarithms row_logarithms(long double own, long double before, long double after);

class WholeLaw {
 public:
  /// Plans the constructor alone. Throws InputError if the table has too many items.
  static Plan plan(const Problem& problem, const Context& context);

  /// Throws RunError if neighbouring windows disagree, or if the first or the last row is not its
  /// closed form. The result does not depend on the number of threads.
  WholeLaw(const Problem& problem, const Context& context);

  /// Several threads may call this at once.
  [[nodiscard]] std::vector<RowLogarithms> rows(u64 first, u64 count) const;

 private:
  void require_closed_forms(const Problem& problem) const;

  std::vector<Strip> strips_;
  /// These are the logarithms of the sums of all strips before and after each.
  std::vector<long double> before_;
  std::vector<long double> after_;
};

}  // namespace linprobe::tilting
