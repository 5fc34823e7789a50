// How a kernel is launched, and the small device functions that kernels of all kinds use.
#pragma once

#include "cuda/stream.hpp"

namespace linprobe::kernels::gpu {

/// The mask that names all 32 lanes in a shuffle or a vote.
inline constexpr u32 whole_warp = ~0U;

/// Queues a kernel on the stream. Every kernel has one parameter, which is a struct of its
/// arguments.
template <class Arguments>
void launch(Stream& stream, void (*kernel)(Arguments), dim3 blocks, dim3 threads, u64 shared_bytes,
            const Arguments& arguments) {
  kernel<<<blocks, threads, shared_bytes, stream.handle()>>>(arguments);
  check(cudaGetLastError(), "launch a kernel");
}

/// Returns how many blocks of tuning::grid_threads cover so many threads, which must be fewer than
/// 2^32.
inline u32 blocks_for(u64 threads) {
  return static_cast<u32>(divide_up<u64>(threads, tuning::grid_threads));
}

/// Returns the number of this thread along x, in a grid whose blocks have tuning::grid_threads.
__device__ inline u32 thread_in_grid() { return blockIdx.x * tuning::grid_threads + threadIdx.x; }

/// CUDA declares its 64-bit atomics for unsigned long long, which is not the same type as u64.
__device__ inline void atomic_add(u64* to, u64 amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(to), amount);
}
__device__ inline void atomic_max(u64* to, u64 value) {
  atomicMax(reinterpret_cast<unsigned long long*>(to), value);
}

/// A barrier for a block of so many threads. A block of one warp needs only the cheaper __syncwarp.
template <int threads>
__device__ inline void synchronize_block() {
  if constexpr (threads == warp_threads) {
    __syncwarp();
  } else {
    __syncthreads();
  }
}

}  // namespace linprobe::kernels::gpu
