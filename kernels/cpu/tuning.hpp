// The sizes at which the CPU kernels switch from one method to another. Each is the size at which
// the two methods took the same time in `kernel_bench`; to refit one, move it and compare there. No
// result depends on them.
#pragma once

#include <cstddef>

#include "core/portable.hpp"

namespace linprobe::kernels::cpu {

/// The series of a table are cut into blocks of 16 terms, or of 32 or 64 from so many items on.
inline constexpr u32 least_items_for_blocks_of_32 = 360;
inline constexpr u32 least_items_for_blocks_of_64 = 950;
/// Blocks of 128 terms are used only for one empty cell. The other formulas multiply within each
/// block term by term, which costs too much at that length.
inline constexpr u32 least_items_for_blocks_of_128 = 1500;
/// The interpolation takes one thread for every so many values. Its many short steps each end in a
/// barrier, which can cost a whole time slice when other processes share the cores.
inline constexpr u64 interpolated_values_per_thread = 8192;

/// From so many primes on, the CRT cuts them into groups whose sums have 64, 128 or 256 limbs.
inline constexpr std::size_t least_primes_for_groups = 280;
inline constexpr std::size_t least_primes_for_groups_of_128 = 1400;
inline constexpr std::size_t least_primes_for_groups_of_256 = 4500;

/// Up to this many cells, each SIMD lane simulates a table of its own. The counts of all lanes then
/// fit the first-level cache.
inline constexpr u64 most_lane_table_cells = 2048;
/// The threads share the leaves of one trial if each gets at least this many. Otherwise each thread
/// takes whole trials, provided that there are enough trials.
inline constexpr u64 least_leaves_per_thread = 256;
/// In a simulation with details, each thread takes whole trials as long as the workspaces of all
/// threads together fit in this many bytes.
inline constexpr u64 most_shared_trial_bytes = u64{32} << 20;

}  // namespace linprobe::kernels::cpu
