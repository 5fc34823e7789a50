// What a device offers, and the tuning that follows from it. No kernel holds such a number.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

struct DeviceLimits {
  int processors;
  u64 shared_bytes_per_processor;
  u64 free_bytes;
  /// For each block of one launch: short enough for a display watchdog and for Ctrl-C.
  double butterflies_per_block = 4e6;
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
inline constexpr int leaf_threads = 128;
/// Tables up to these sizes get one thread each. Either fills 32 KiB of shared memory a block.
inline constexpr u64 most_tiny_cells = 255;
inline constexpr u64 most_tiny_items = 32;
/// Leaves that a block sums in a row. About the first of them must be drawn again.
inline constexpr u64 leaves_per_block = 8;
inline constexpr u64 split_items_per_thread = 8192;
inline constexpr u64 items_per_batch = u64{1} << 32;
inline constexpr u64 most_trials_per_batch = u64{1} << 24;
inline constexpr u64 most_histogram_bins = u64{1} << 20;

}  // namespace tuning
}  // namespace linprobe::kernels
