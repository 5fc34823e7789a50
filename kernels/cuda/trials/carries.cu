// The true carry into each leaf of a trial, by a scan of the leaves' maps. A block has a trial,
// and each of its threads a stretch of the leaves.
#include <cub/block/block_scan.cuh>

#include "cuda/trials/kernels.hpp"
#include "cuda/trials/leaf.cuh"

namespace linprobe::kernels::gpu {
namespace {

constexpr int threads = tuning::grid_threads;

struct Compose {
  __device__ CarryMap operator()(CarryMap first, CarryMap second) const {
    return first.then(second);
  }
};

/// Whether the steps for the guess give those for the carry. If neither falls to zero in the
/// leaf, every cell passes on their difference.
__device__ bool serves(const LeafRecord& record, i64 carry) {
  return carry == record.carry || min(carry, record.carry) + record.map.drift >= record.map.floor;
}

__global__ void __launch_bounds__(threads) settled_carries(const __grid_constant__ LeafBatch all) {
  const u32 base = blockIdx.x * all.leaves;
  const u32 share = divide_up<u32>(all.leaves, threads);
  const u32 first = min(threadIdx.x * share, all.leaves);
  const u32 end = min(first + share, all.leaves);
  CarryMap before{0, 0};
#pragma unroll 1
  for (u32 i = first; i < end; ++i) before = before.then(all.records[base + i].map);

  using Scan = cub::BlockScan<CarryMap, threads, cub::BLOCK_SCAN_WARP_SCANS>;
  __shared__ Scan::TempStorage storage;
  CarryMap whole;
  Scan(storage).ExclusiveScan(before, before, CarryMap{0, 0}, Compose{}, whole);
  i64 carry = before(whole.floor);  // What leaves the table wraps around.
  u64 steps = 0;
#pragma unroll 1
  for (u32 i = first; i < end; ++i) {
    const LeafRecord record = all.records[base + i];
    if (serves(record, carry)) {
      steps += record.steps + (carry - record.carry) * all.batch.shape.cells_in(i, 1);
    } else {
      all.records[base + i].carry = carry;
      all.redraws[atomicAdd(&all.batch.summary->redraws, 1)] = base + i;
    }
    carry = record.map(carry);
  }
  steps = sum_over_block<threads>(steps);
  if (threadIdx.x == 0) all.batch.displacements[blockIdx.x] = steps;
}

}  // namespace

void settle_carries(Stream& stream, const LeafBatch& batch) {
  launch(stream, settled_carries, batch.batch.trials, threads, 0, batch);
}

}  // namespace linprobe::kernels::gpu
