// Executes one launch: a block at a time, and in it a warp at a time from barrier to barrier.
#pragma once

#include "virtual_gpu/warp.hpp"

namespace linprobe::virtual_gpu {

using Extent = std::array<u32, 3>;

constexpr u64 volume(const Extent& extent) { return u64{extent[0]} * extent[1] * extent[2]; }

struct Launch {
  Extent blocks{1, 1, 1};
  Extent threads{1, 1, 1};
  u32 dynamic_shared_bytes = 0;
  std::vector<u8> parameters;
  int device = 0;
};

struct LaunchCost {
  /// Entry i counts how often a warp, or a diverged part of one, has executed instruction i.
  std::vector<u64> executions;
  Traffic traffic;
  u64 blocks = 0;
};

/// Runs a launch to its end. For a fault it throws a Finding that names the block, the warp and the
/// line of PTX.
LaunchCost run_grid(const Program& program, const Launch& launch, const GlobalMemory& memory);

}  // namespace linprobe::virtual_gpu
