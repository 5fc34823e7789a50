// Settles the ties of a law in floating point by the exact table, where that takes only a moment.
#pragma once

#include "base/quantile.hpp"

namespace linprobe::exact {

/// Returns about how many multiply-adds the kernels need for all the primes of an exact table.
double table_work(const Problem& problem);

/// Returns the exact CDF at a displacement if the table is small, and otherwise bounds of 0 and 1.
Bounds cdf_of_quick_table(const Problem& problem, u64 displacement);

/// Returns the quantile p of the total displacement, given a method that encloses its CDF. If the
/// bounds leave a tie open and the exact table is small, the table is computed and decides it.
Quantile displacement_quantile(const Problem& problem, const Fraction& p, const CdfBounds& cdf);

}  // namespace linprobe::exact
