// Takes the PTX out of the container that nvcc embeds in an object file.
#pragma once

#include <map>
#include <string>

namespace linprobe::virtual_gpu {

/// Returns the text of the PTX for each target, with keys such as 75 for compute_75. `wrapper` is
/// the argument of __cudaRegisterFatBinary.
std::map<int, std::string> embedded_ptx(const void* wrapper);

}  // namespace linprobe::virtual_gpu
