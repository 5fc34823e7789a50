// The CUDA back end's own source, run on the host.
#pragma once

#include <memory>
#include <vector>

#include "backend.hpp"
#include "cuda/limits.hpp"

namespace linprobe::kernels::emulated {

struct Device {
  std::string name = "emulated";
  DeviceLimits limits{4, 100 << 10, u64{1} << 30};
  bool backwards = false;  ///< The order in which threads and blocks run.
};

std::unique_ptr<Backend> make_backend(const Device& device);

/// Like cpu::piece_values(), for the first point alone.
std::vector<u32> piece_values(const TableShape& shape, u32 prime);

}  // namespace linprobe::kernels::emulated
