// What a device offers, and the tuning that follows from it. No kernel holds such a number.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

struct DeviceLimits {
  int processors;
  u64 shared_bytes_per_processor;
  u64 free_bytes;
};

inline constexpr u64 most_blocks = (u64{1} << 31) - 1;

/// Back ends for each GPU. While one transfers and checks its result, the other's kernels run.
inline constexpr int streams_per_device = 2;

namespace tuning {

/// One warp works on a point, and this is also the block length of its convolutions.
inline constexpr int point_threads = 32;
inline constexpr int grid_threads = 256;
/// A point's workspace goes to shared memory only if this many warps still fit a processor.
inline constexpr int least_resident_points = 6;
/// Blocks for each processor in one launch of the point kernel.
inline constexpr int point_blocks_per_processor = 32;
/// Butterflies for each block of one launch: short enough for a display watchdog and for Ctrl-C.
inline constexpr double butterflies_per_point_block = 4e6;

}  // namespace tuning
}  // namespace linprobe::kernels
