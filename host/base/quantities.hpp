// Writes sizes and times for messages.
#pragma once

#include <string>

namespace linprobe {

/// Returns a size such as "1.5 GB", in powers of 1000.
std::string byte_size(double bytes);
/// Returns a time such as "12 s", "3.5 h" or "60 days".
std::string duration(double seconds);

}  // namespace linprobe
