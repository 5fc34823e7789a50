// Plans and computes the result of capacity().
#pragma once

#include <linprobe/probes.hpp>

#include "base/context.hpp"

namespace linprobe::probes {

/// Throws InputError for a bad request.
Plan capacity_plan(const CapacityRequest& request);

/// The request must have passed capacity_plan(). Throws InputError if the answer turns out to be
/// past the limits of the laws.
Capacity compute_capacity(const CapacityRequest& request, const Context& context);

}  // namespace linprobe::probes
