// The smallest displacements of a very sparse table, by a sum of positive terms.
//
// With n^2 <= m, each item that must join a cluster makes a table about m/n times less likely. The
// probabilities then fall in steps, and stay level between them, which no tilted law can follow.
// The steps smooth out as the clusters grow, because a cluster of k items has about 4^k ways to
// have the greatest displacement of k - 1 items.
#pragma once

#include <linprobe/common.hpp>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::tilting {

/// Returns how many rows first_rows() gives, which is 0 unless the table is that sparse or has only
/// one row.
u64 count_of_first_rows(const Problem& problem);

/// Returns the logarithms of the probabilities of the displacements from 0 on.
std::vector<long double> first_rows(const Problem& problem);

}  // namespace linprobe::tilting
