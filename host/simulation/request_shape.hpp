// Turns a request for a simulation into the shape that the kernels take.
#pragma once

#include <linprobe/simulation.hpp>

#include "core/trials/trial_shape.hpp"

namespace linprobe::simulation {

/// The request must have its seed. Throws InputError if it is impossible or past a limit.
kernels::TrialShape shape_of(const SimulationRequest& request);

/// Returns a remark if another engine would be as quick, and otherwise an empty text.
std::string advice_on_engine(const SimulationRequest& request);

/// Returns whether the table has buckets of several cells, for which only the means are known.
inline bool has_wide_buckets(const SimulationRequest& request) {
  return request.bucket.value_or(1) > 1;
}

}  // namespace linprobe::simulation
