// These helpers let kernels count displacements and clusters, and let a grid work through a long
// list of tasks.
#pragma once

#include "cuda/trials/kernels.hpp"
#include "cuda/trials/leaf.cuh"

namespace linprobe::kernels::gpu {

__device__ inline void add_to(const DeviceHistogram& histogram, u64 value, u64 count) {
  const u64 place = atomicAdd(
      reinterpret_cast<unsigned long long*>(histogram.counts + min(value, histogram.bins)), count);
  if (value >= histogram.bins && place < histogram.most_larger) histogram.larger[place] = value;
}

/// A BlockRecorder counts a block's small values in shared memory, and its large ones in global
/// memory. All threads of the block must construct it, and call finish() and flush().
template <int threads>
class BlockRecorder {
 public:
  __device__ explicit BlockRecorder(const Figures& figures) : figures_(figures) {
#pragma unroll 1
    for (u32 i = threadIdx.x; i < 2 * bins; i += threads) near()[i] = 0;
    synchronize_block<threads>();
  }

  /// Counts a displacement. A negative count takes back some that this thread has added.
  __device__ void item(u32 displacement, i32 count = 1) {
    largest_ = max(largest_, displacement);
    if (displacement >= bins) {
      atomic_add(figures_.items.counts + min(u64{displacement}, figures_.items.bins),
                 static_cast<u64>(i64{count}));
    } else if (displacement > 0) {
      atomicAdd(near() + displacement, static_cast<u32>(count));
    }
  }

  __device__ void cluster(u32 length) {
    longest_ = max(longest_, length);
    if (length >= bins) {
      add_to(figures_.clusters, length, 1);
    } else if (length > 0) {
      atomicAdd(near() + bins + length, 1);
    }
  }

  /// Adds the maxima that were seen since the last call to those of the trial.
  __device__ void finish(u32 trial) {
#pragma unroll
    for (int distance = warp_threads / 2; distance > 0; distance /= 2) {
      largest_ = max(largest_, __shfl_xor_sync(whole_warp, largest_, distance));
      longest_ = max(longest_, __shfl_xor_sync(whole_warp, longest_, distance));
    }
    if (threadIdx.x % warp_threads == 0) {
      atomic_max(figures_.largest + trial, largest_);
      atomic_max(figures_.longest + trial, longest_);
    }
    largest_ = longest_ = 0;
  }

  __device__ void flush() const {
    synchronize_block<threads>();
#pragma unroll 1
    for (u32 i = threadIdx.x; i < 2 * bins; i += threads) {
      if (near()[i] != 0)
        atomic_add((i < bins ? figures_.items.counts : figures_.clusters.counts) + i % bins,
                   near()[i]);
    }
  }

 private:
  static constexpr u32 bins = tuning::shared_figure_bins;

  __device__ static u32* near() {
    __shared__ u32 counts[2 * bins];
    return counts;
  }

  const Figures& figures_;
  u32 largest_ = 0;
  u32 longest_ = 0;
};

/// These are the tasks of one launch. Each block takes one after another.
struct Tasks {
  u32 first;
  u32 end;
};

/// Runs the tasks in as many launches as keep each launch short. The kernel's arguments must have
/// the member `tasks`.
template <class Arguments>
void launch_tasks(Stream& stream, void (*kernel)(Arguments), u64 tasks, int threads,
                  u64 shared_bytes, Arguments arguments, const DeviceLimits& limits) {
  const u64 slice = limits.processors * tuning::detail_tasks_per_launch;
  for (u64 first = 0; first < tasks; first += slice) {
    const u64 count = lesser(slice, tasks - first);
    arguments.tasks = {static_cast<u32>(first), static_cast<u32>(first + count)};
    launch(stream, kernel, blocks_to_fill(limits, count), threads, shared_bytes, arguments);
  }
}

}  // namespace linprobe::kernels::gpu
