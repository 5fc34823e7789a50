// The numbers that tune the CUDA back end. They are kept here so that no kernel has one buried in
// it. docs/algorithms.md has a glossary of the words, such as point, window and leaf.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels::gpu {

inline constexpr int warp_threads = 32;

/// Each GPU gets this many back ends, with a stream each. While one of them transfers and checks
/// its result, the kernels of the other run.
inline constexpr int streams_per_device = 2;

/// These numbers are the same for every GPU. All architectures share one PTX, and all have 65,536
/// registers in a multiprocessor.
namespace tuning {

/// The number of windows that a Filter holds. Each takes six of a thread's registers: two for its
/// frequencies, and four for their 64-bit sums.
inline constexpr int filter_windows = 12;
/// The threads of a point kernel that one multiprocessor should hold. That allows each of them 128
/// registers.
inline constexpr int resident_point_threads = 512;
/// This many consecutive points share a row of the monomial tables (tables/monomials.cu).
inline constexpr int monomial_columns = 64;
/// A thread loads this many monomials before it uses the first, so that their latencies overlap.
inline constexpr int monomials_at_once = 3;
/// A thread of tables/first_blocks.cu holds the sums of this many terms in registers at once.
inline constexpr int first_block_band = 16;
/// A thread of the interpolation's matrix product computes four words in each of this many rows.
inline constexpr int product_band = 8;
/// The block size of the kernels that have one thread for each element of an array.
inline constexpr int grid_threads = 128;
/// The block size of the kernel that transforms one coset in each block (tables/cosets.cu).
inline constexpr int coset_threads = 256;
/// A sample that is timed has this many times the points that the device holds at once.
inline constexpr u64 sample_waves = 64;

/// The block sizes for a leaf that is too large for one warp.
inline constexpr int dense_leaf_threads = 128;
inline constexpr int sparse_leaf_threads = 256;
/// So many threads share a table of the engine `counts`, if the tables of a whole warp then fit
/// Tuning::warp_leaf_bytes. At 1024 cells each has 128, as in a block with a leaf of 2^14 cells.
inline constexpr int counted_team_threads = 8;
/// A dense table of up to so many cells, or a sparse one of up to so many items, is simulated by a
/// single thread. At either limit, the tables of a block fill 32 KiB of shared memory.
inline constexpr u64 most_tiny_cells = 255;
inline constexpr u64 most_tiny_items = 32;
/// The hash set of a sparse leaf has at least this many slots for each item that it expects.
inline constexpr u64 slots_per_item = 4;
/// A block sums up to this many consecutive leaves, if that still leaves enough blocks to fill the
/// device. Only the first of them has to guess its carry, and so may have to be drawn again.
inline constexpr u64 most_leaves_in_a_row = 32;
/// One launch has at most this many leaves for each multiprocessor. That should take some tens of
/// milliseconds, so that a huge table does not trip a display's watchdog.
inline constexpr u64 leaves_per_launch = 4096;
/// A grid has up to this many times the blocks that the device holds at once, so that little of the
/// device is idle while the last blocks finish.
inline constexpr u64 leaf_waves = 8;
/// At most this many blocks share the scan over the leaves of one trial.
inline constexpr u64 most_segments = 256;
/// When a node of the tree shares its items between its two children, one thread draws for about
/// this many items. The first number holds if the children have equally many cells, where a draw is
/// cheaper, and the second otherwise.
inline constexpr u64 even_split_items = 8192;
inline constexpr u64 uneven_split_items = 1024;
/// A batch is the trials that go through the kernels together. These bound its items and trials.
inline constexpr u64 items_per_batch = u64{1} << 32;
inline constexpr u64 most_trials_per_batch = u64{1} << 24;
/// The histogram of a batch's total displacements has at most this many bins on the device.
inline constexpr u64 most_histogram_bins = u64{1} << 22;
/// If that histogram would have more bins than this for each trial, the host counts the trials'
/// totals itself, which is quicker than reading the bins.
inline constexpr u64 most_bins_per_trial = 64;
/// A block gathers the first so many bins of that histogram in shared memory.
inline constexpr u32 shared_histogram_bins = 4096;
/// A block counts the displacements of items and the lengths of clusters in shared memory if they
/// are below this.
inline constexpr u32 shared_figure_bins = 256;
/// Clusters that are shorter than this are counted in bins. The longer ones are listed one by one.
inline constexpr u64 most_cluster_bins = u64{1} << 16;
/// A table of up to this size is built in shared memory. With the Recorder's bins, it fills the 48
/// KiB that a block may have on every GPU.
inline constexpr u64 most_shared_table_bytes = 45 << 10;
/// The block size of the kernels that insert items into a table.
inline constexpr int table_threads = 256;
/// The blocks of a kernel with a Recorder that one multiprocessor should hold. Without this bound,
/// ptxas aims at 32 registers a thread, and spills to reach that.
inline constexpr int least_recording_blocks = 4;
/// A task is the work of one block. In a table in global memory, it covers this many slots.
inline constexpr u32 slots_per_task = 8192;
/// One launch has at most this many tasks for each multiprocessor.
inline constexpr u64 detail_tasks_per_launch = 1024;
/// This takes the place of items_per_batch in a simulation with details.
inline constexpr u64 detailed_items_per_batch = u64{1} << 27;
/// The kernels that make a batch's histogram give each thread about this many trials or more, and
/// each multiprocessor at most so many blocks.
inline constexpr u32 least_binned_per_thread = 16;
inline constexpr u32 binning_blocks_per_processor = 6;

}  // namespace tuning

/// These numbers are chosen at run time, by the GPU's architecture. They follow from NVIDIA's data
/// sheets, and not from timings.
struct Tuning {
  int architecture;  ///< A row serves this architecture and the later ones up to the next row.
  /// The number of blocks of one warp that a multiprocessor can hold.
  int resident_warp_blocks;
  /// A leaf gets a block of one warp if it needs at most this much shared memory, which lets about
  /// resident_warp_blocks blocks fit.
  u32 warp_leaf_bytes;
  /// The number of 32-bit multiply-adds that a multiprocessor can start in one clock cycle.
  int multiplications_per_clock;
  /// One launch of a point kernel gives each multiprocessor about this many warp instructions. That
  /// should take some tens of milliseconds, which a display's watchdog and Ctrl-C can wait for.
  double instructions_per_launch;
};

inline constexpr Tuning tunings[]{{75, 16, 4 << 10, 64, 6e7}, {80, 32, 4 << 10, 64, 1e8},
                                  {86, 16, 5 << 10, 64, 1e8}, {89, 24, 4 << 10, 64, 1e8},
                                  {90, 32, 6 << 10, 64, 1e8}, {120, 24, 4 << 10, 64, 1e8}};

inline constexpr u32 most_warp_leaf_bytes = [] {
  u32 most = 0;
  for (const Tuning& row : tunings) most = greater(most, row.warp_leaf_bytes);
  return most;
}();

constexpr Tuning tuning_for(int architecture) {
  Tuning chosen = tunings[0];
  for (const Tuning& row : tunings) {
    if (row.architecture <= architecture) chosen = row;
  }
  return chosen;
}

/// What one back end may use of its device.
struct DeviceLimits {
  Tuning tuning;
  u64 processors;
  u64 shared_bytes_per_block;
  u64 memory_bytes;
  int least_point_threads;  ///< Tests raise this to reach the kernels of large tables.
  /// One launch of a simulation sums at most this many leaves on each multiprocessor.
  u64 leaves_per_launch = tuning::leaves_per_launch;
};

}  // namespace linprobe::kernels::gpu
