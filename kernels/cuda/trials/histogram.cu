// Finds the range and the histogram of a batch's displacements. CUB's device-wide histogram would
// need a copy of the bins for each block, which is hundreds of megabytes for a full table.
#include <cub/block/block_reduce.cuh>

#include "cuda/launch.cuh"
#include "cuda/trials/kernels.hpp"

namespace linprobe::kernels::gpu {
namespace {

constexpr int threads = tuning::grid_threads;

template <class Visit>
__device__ void for_each_displacement(const Batch& batch, Visit visit) {
#pragma unroll 1
  for (u32 trial = thread_in_grid(); trial < batch.trials; trial += gridDim.x * threads)
    visit(batch.displacements[trial]);
}

struct Extremes {
  u64 greatest;
  u64 least_inverted;
  u64 sum;
};

struct Merge {
  __device__ Extremes operator()(const Extremes& a, const Extremes& b) const {
    return {max(a.greatest, b.greatest), max(a.least_inverted, b.least_inverted), a.sum + b.sum};
  }
};

__global__ void __launch_bounds__(threads) batch_summary(const __grid_constant__ Batch batch) {
  Extremes own{};
  for_each_displacement(batch, [&](u64 value) { own = Merge{}(own, {value, ~value, value}); });
  using Reduce = cub::BlockReduce<Extremes, threads>;
  __shared__ Reduce::TempStorage storage;
  const Extremes all = Reduce(storage).Reduce(own, Merge{});
  if (threadIdx.x != 0) return;
  atomic_max(&batch.summary->greatest, all.greatest);
  atomic_max(&batch.summary->least_inverted, all.least_inverted);
  atomic_add(&batch.summary->sum, all.sum);
}

/// The first bins are gathered in shared memory. Any further bins are updated in global memory,
/// where few trials compete for one because the range is wide.
__global__ void __launch_bounds__(threads)
    batch_histogram(const __grid_constant__ BinArguments arguments) {
  __shared__ u32 near[tuning::shared_histogram_bins];
  const u32 near_bins = min(arguments.bins, tuning::shared_histogram_bins);
#pragma unroll 1
  for (u32 bin = threadIdx.x; bin < near_bins; bin += threads) near[bin] = 0;
  __syncthreads();
  for_each_displacement(arguments.batch, [&](u64 value) {
    const u64 bin = value - arguments.least;
    if (bin < near_bins) {
      atomicAdd(&near[bin], 1);
    } else if (bin < arguments.bins) {
      atomicAdd(&arguments.counts[bin], 1);
    }
  });
  __syncthreads();
#pragma unroll 1
  for (u32 bin = threadIdx.x; bin < near_bins; bin += threads) {
    if (near[bin] != 0) atomicAdd(&arguments.counts[bin], near[bin]);
  }
}

u32 blocks_over(const Batch& batch, const DeviceLimits& limits) {
  return lesser<u32>(blocks_for(divide_up(batch.trials, tuning::least_binned_per_thread)),
                     tuning::binning_blocks_per_processor * limits.processors);
}

}  // namespace

void summarize(Stream& stream, const Batch& batch, const DeviceLimits& limits) {
  launch(stream, batch_summary, blocks_over(batch, limits), threads, 0, batch);
}

void count_displacements(Stream& stream, const BinArguments& arguments,
                         const DeviceLimits& limits) {
  launch(stream, batch_histogram, blocks_over(arguments.batch, limits), threads, 0, arguments);
}

}  // namespace linprobe::kernels::gpu
