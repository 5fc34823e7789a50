// The largest displacement under Robin Hood, which is the table's largest carry.
#pragma once

#include "probes/cluster_contour.hpp"

namespace linprobe::probes {

/// Returns the chance that the largest displacement is t or more, for 1 <= t < n.
Estimate robin_hood_tail(const Problem& problem, u64 t);

}  // namespace linprobe::probes
