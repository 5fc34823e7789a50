// Encloses the tail of one item, one miss or one cluster as narrowly as a near tie requires.
#pragma once

#include "base/quantile.hpp"
#include "probes/figures.hpp"

namespace linprobe::probes {

/// Returns proven bounds on P(value >= k), about 2^-bits apart. They are equal where the tail is a
/// short fraction, such as the load. The time grows with k. The figure must not be a maximum, and k
/// must be above its least value and at most its greatest.
Bounds single_tail_bounds(const Problem& problem, Policy policy, Figure figure, u64 k, long bits);

}  // namespace linprobe::probes
