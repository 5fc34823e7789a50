// The test that a back end must pass before it is trusted.
#pragma once

#include <string>

#include "backend.hpp"

namespace linprobe::machine {

/// What the back end got wrong; empty if nothing. Takes some milliseconds.
std::string known_answer_failure(kernels::Backend& backend);

}  // namespace linprobe::machine
