// A back end must pass these tests before it is trusted with a simulation.
#pragma once

#include "backend.hpp"

namespace linprobe::simulation {

/// Runs a few trials of each shape, and returns what the back end got wrong, or an empty string. If
/// the device itself fails, this throws.
std::string trial_failure(kernels::Backend& backend);

/// These do the same for the engine `counts`, and for buckets.
std::string counts_failure(kernels::Backend& backend);
std::string bucket_failure(kernels::Backend& backend);

/// Does the same for the figures of single items and clusters, as this placement finds them.
std::string detail_failure(kernels::Backend& backend, kernels::Placement placement);

}  // namespace linprobe::simulation
