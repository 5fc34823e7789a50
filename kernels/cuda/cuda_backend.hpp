// Finds and opens GPUs. This header needs no CUDA header, and works in builds without CUDA.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "backend.hpp"
#include "cuda/tuning.hpp"

namespace linprobe::kernels::gpu {

struct Gpu {
  int index;  ///< This counts the devices that CUDA_VISIBLE_DEVICES leaves.
  std::string name;
  int architecture;  ///< This is 89 for sm_89.
  u64 memory_bytes;
  std::string uuid;  ///< This is the same in every process that sees the device.
};

/// An allowance says how much of a GPU a back end may take.
struct Allowance {
  /// So many back ends, of all processes together, divide the GPU's memory.
  int sharers = streams_per_device;
  u64 most_memory_bytes = ~u64{0};
  /// Tests raise this, to reach the kernels of large tables with small ones.
  int least_point_threads = warp_threads;
  /// Tests lower this, so that a small table needs several launches as a huge one does.
  u64 leaves_per_launch = tuning::leaves_per_launch;
};

struct Survey {
  std::vector<Gpu> gpus;
  std::string obstacle;  ///< If there is no GPU, this says why, and what to do about it.
};

/// Lists the GPUs, without starting a CUDA context on any of them.
Survey survey();

/// Says why this build cannot run on the GPU, or returns nothing if it can.
std::string obstacle(const Gpu& gpu);

std::unique_ptr<Backend> make_backend(const Gpu& gpu, const Allowance& allowance = {});

/// Names the toolkit and the architectures of this build, or returns nothing if it has no CUDA.
std::string build_description();

}  // namespace linprobe::kernels::gpu
