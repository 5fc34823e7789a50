// Takes the PTX out of the container that nvcc embeds in an object file.
#pragma once

#include <map>
#include <string>

namespace linprobe::virtual_gpu {

/// The PTX for each target, 75 for compute_75. `wrapper` is what __cudaRegisterFatBinary gets.
std::map<int, std::string> embedded_ptx(const void* wrapper);

}  // namespace linprobe::virtual_gpu
