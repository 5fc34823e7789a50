// Finding and opening GPUs. This header needs no CUDA header, and works in builds without CUDA.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "backend.hpp"
#include "cuda/tuning.hpp"

namespace linprobe::kernels::gpu {

struct Gpu {
  int index;  ///< Among the devices that CUDA_VISIBLE_DEVICES leaves.
  std::string name;
  int architecture;  ///< 89 for sm_89.
  u64 memory_bytes;
  std::string uuid;  ///< The same in every process that sees the device.
};

/// How much of a GPU a back end may take.
struct Allowance {
  int sharers = streams_per_device;  ///< Back ends, of all processes, that divide its memory.
  u64 most_memory_bytes = ~u64{0};
  /// Tests raise this, to reach the kernels of large tables with small ones.
  int least_point_threads = warp_threads;
  /// Tests lower this, so that a small table needs several launches as a huge one does.
  u64 leaves_per_launch = tuning::leaves_per_launch;
};

struct Survey {
  std::vector<Gpu> gpus;
  std::string obstacle;  ///< Why there is none, with the way out.
};

/// Starts no context on any device.
Survey survey();

/// Why this build cannot run on the GPU; empty if it can.
std::string obstacle(const Gpu& gpu);

std::unique_ptr<Backend> make_backend(const Gpu& gpu, const Allowance& allowance = {});

/// The toolkit and the architectures of this build; empty without CUDA.
std::string build_description();

}  // namespace linprobe::kernels::gpu
