// Validates a Problem, and names one for messages.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {

/// Throws InputError unless 1 <= m <= 10^18 and n <= m, with n < m if confined.
void validate(const Problem& problem);

/// Returns a phrase such as "300 items in 1024 cells".
std::string describe(const Problem& problem);

std::string policy_name(Policy policy);

}  // namespace linprobe
