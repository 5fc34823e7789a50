// Launching a kernel whose one parameter is a struct, and what kernels of all kinds use.
#pragma once

#include "cuda/stream.hpp"

namespace linprobe::kernels::gpu {

inline constexpr u32 whole_warp = ~0U;

template <class Arguments>
void launch(Stream& stream, void (*kernel)(Arguments), dim3 blocks, dim3 threads, u64 shared_bytes,
            const Arguments& arguments) {
  kernel<<<blocks, threads, shared_bytes, stream.handle()>>>(arguments);
  check(cudaGetLastError(), "launch a kernel");
}

/// Blocks of tuning::grid_threads for so many threads, which must be fewer than 2^32.
inline u32 blocks_for(u64 threads) {
  return static_cast<u32>(divide_up<u64>(threads, tuning::grid_threads));
}

__device__ inline u32 thread_in_grid() { return blockIdx.x * tuning::grid_threads + threadIdx.x; }

/// CUDA declares these for another type of the same size.
__device__ inline void atomic_add(u64* to, u64 amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(to), amount);
}
__device__ inline void atomic_max(u64* to, u64 value) {
  atomicMax(reinterpret_cast<unsigned long long*>(to), value);
}

template <int threads>
__device__ inline void synchronize_block() {
  if constexpr (threads == warp_threads) {
    __syncwarp();
  } else {
    __syncthreads();
  }
}

}  // namespace linprobe::kernels::gpu
