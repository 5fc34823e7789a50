// A team of threads (team.cuh) sums one leaf at a time. DenseLeaf and SparseLeaf have the same
// members:
//
//   Leaf(shape, leaf)         prepares for the leaf with this number, in any trial.
//   sum(trial, items, carry)  returns a LeafSum. All threads of the block must call it.
//   sum_around(trial, items)  does the same for a whole table, whose carry wraps around.
//   next_guess(carry, least)  returns the carry for which the next leaf should be summed.
//   shared_bytes(shape)       tells the host how much shared memory a block needs.
#pragma once

#include <cub/block/block_reduce.cuh>

#include "core/trials/hashes.hpp"
#include "cuda/launch.cuh"

namespace linprobe::kernels::gpu {

struct LeafSum {
  u64 steps;      ///< Only the team's first thread has the steps.
  i64 carry_out;  ///< So many items are carried out if none is carried in.
  bool overflowed;
};

/// Returns the sum of all threads' terms, in thread 0 only. A barrier must come before the next
/// call.
template <int threads>
__device__ u64 sum_over_block(u64 term) {
  using Reduce = cub::BlockReduce<u64, threads>;
  __shared__ typename Reduce::TempStorage storage;
  return Reduce(storage).Sum(term);
}

/// Hides where a value came from. nvcc would otherwise work it out again wherever it is used, in
/// every trial.
__device__ inline u32 held_in_register(u32 value) {
  asm volatile("" : "+r"(value));
  return value;
}

__device__ inline u64 held_in_register(u64 value) {
  asm volatile("" : "+l"(value));
  return value;
}

__device__ inline uint4* leaf_memory() {
  extern __shared__ uint4 leaf_vectors[];
  return leaf_vectors;
}

inline u32 blocks_to_fill(const DeviceLimits& limits, u64 tasks) {
  return static_cast<u32>(
      lesser(tasks, tuning::leaf_waves * limits.processors * limits.tuning.resident_warp_blocks));
}

}  // namespace linprobe::kernels::gpu
