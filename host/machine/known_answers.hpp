// The test that a back end must pass before it is trusted.
#pragma once

#include <string>

#include "backend.hpp"

namespace linprobe::machine {

/// What the back end got wrong on small problems; empty if nothing. Takes some milliseconds.
/// A failure of the device itself is thrown.
std::string known_answer_failure(kernels::Backend& backend);

/// The same for a few points of each kernel that only large tables take, and for one prime of a
/// table with long cosets.
std::string large_table_failure(kernels::Backend& backend);

}  // namespace linprobe::machine
