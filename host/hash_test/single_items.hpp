// Finds the displacement of each real item of a table, in about n log n steps however the items
// cluster.
#pragma once

#include <linprobe/common.hpp>

#include "core/trials/trial_shape.hpp"

namespace linprobe::hash_test {

/// Returns the histogram of the displacements. `homes` must be sorted. `arrivals` has the time at
/// which each item is inserted, and may be empty under Robin Hood. `wrapped` items come round from
/// the end of the table.
kernels::Runs item_displacements(const std::vector<u64>& homes, const std::vector<u32>& arrivals,
                                 u64 cells, u64 wrapped, Policy policy);

}  // namespace linprobe::hash_test
