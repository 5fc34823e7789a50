// A team is the threads that share one leaf. It is a whole block, or part of a block of one warp.
// A small table has too few cells to hide the cost of a scan across 32 threads, so several such
// tables share a warp. The teams of a block must all make the same calls of the functions below.
#pragma once

#include <cub/block/block_scan.cuh>

#include "cuda/trials/byte_counts.cuh"
#include "cuda/trials/leaf.cuh"

namespace linprobe::kernels::gpu {

template <int threads>
struct Team {
  static constexpr int block_threads = threads < warp_threads ? warp_threads : threads;
  static constexpr u32 per_block = block_threads / threads;

  /// These return the number of this thread in its team, and that of its team in the block.
  __device__ static u32 rank() { return per_block == 1 ? threadIdx.x : threadIdx.x % threads; }
  __device__ static u32 index() { return per_block == 1 ? 0 : threadIdx.x / threads; }

  __device__ static void synchronize() { synchronize_block<block_threads>(); }

  /// Returns the sum of the team's terms in every thread. A barrier must come before the next call.
  __device__ static u32 shared_sum(u32 term) {
#pragma unroll
    for (int distance = 1; distance < lesser(threads, warp_threads); distance *= 2)
      term += __shfl_xor_sync(whole_warp, term, distance);
    if constexpr (threads > warp_threads) {
      __shared__ u32 of_warp[threads / warp_threads];
      if (threadIdx.x % warp_threads == 0) of_warp[threadIdx.x / warp_threads] = term;
      __syncthreads();
      term = 0;
#pragma unroll
      for (const u32 sum : of_warp) term += sum;
    }
    return term;
  }

  /// Returns the total of the team's steps in its first thread. A team that is smaller than a warp
  /// has a table of a single leaf, whose total fits 32 bits.
  __device__ static u64 sum_of_steps(u64 steps) {
    if constexpr (per_block == 1) {
      return sum_over_block<threads>(steps);
    } else {
      return shared_sum(static_cast<u32>(steps));
    }
  }

  /// Composes the maps of the threads in order. `before` becomes the map of the threads before this
  /// one, and the map of the whole team is returned.
  __device__ static ShortMap scan(ShortMap own, ShortMap& before) {
    ShortMap whole = own;
    if constexpr (per_block == 1) {
      using Scan = cub::BlockScan<ShortMap, threads, cub::BLOCK_SCAN_WARP_SCANS>;
      __shared__ typename Scan::TempStorage storage;
      Scan(storage).ExclusiveScan(own, before, ShortMap{}, Compose{}, whole);
    } else {
      // After each step, `whole` covers an aligned group of twice as many threads. The
      // other half of that group comes earlier or later, and the map {0, 0} changes nothing.
      before = {};
#pragma unroll
      for (int distance = 1; distance < threads; distance *= 2) {
        const ShortMap other{__shfl_xor_sync(whole_warp, whole.drift, distance),
                             __shfl_xor_sync(whole_warp, whole.carry_out, distance)};
        const bool is_second = (threadIdx.x & distance) != 0;
        const ShortMap earlier{is_second ? other.drift : 0, is_second ? other.carry_out : 0};
        const ShortMap later{other.drift - earlier.drift, other.carry_out - earlier.carry_out};
        before = Compose{}(earlier, before);
        whole = Compose{}(Compose{}(earlier, whole), later);
      }
    }
    return whole;
  }

 private:
  struct Compose {
    __device__ ShortMap operator()(ShortMap first, ShortMap second) const {
      return {first.drift + second.drift, max(first.carry_out + second.drift, second.carry_out)};
    }
  };
};

}  // namespace linprobe::kernels::gpu
