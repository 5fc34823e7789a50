// A back end must pass these tests before it is trusted with a table. Each returns what the back
// end got wrong, or an empty string. If the device itself fails, they throw.
#pragma once

#include "backend.hpp"

namespace linprobe::exact {

/// Computes a few small tables modulo one prime, which takes some milliseconds.
std::string small_table_failure(kernels::Backend& backend);

/// Computes a few points of the problem, with the kernels that the back end uses for its size.
std::string sample_failure(const kernels::TableProblem& problem, kernels::Backend& backend);

/// Computes a few points with each kernel that only large tables use, and one whole table with long
/// cosets.
std::string large_table_failure(kernels::Backend& backend);

}  // namespace linprobe::exact
