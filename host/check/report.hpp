#pragma once

#include <linprobe/check.hpp>

namespace linprobe::check {

std::string check_json(const HashCheck& result);

/// "p = 0.31" or "p <= 1e-09".
std::string p_text(const HashCheck& result);

}  // namespace linprobe::check
