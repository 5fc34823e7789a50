// Finds the true carry into each leaf of a trial, by a scan of the leaves' maps. A block takes a
// segment of a trial's leaves, and each of its threads takes some consecutive leaves of that. If a
// trial has several segments, a first kernel publishes the map of each.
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

/// Returns whether the steps for the true carry follow from those for the guess. They do if neither
/// carry falls to zero in the leaf, since every cell then passes on their difference.
__device__ bool serves(const LeafRecord& record, i64 carry) {
  return carry == record.carry ||
         min(carry, record.carry) + record.map.drift >= record.map.carry_out;
}

/// These are the consecutive leaves of one thread.
struct ThreadLeaves {
  u32 trial;
  u32 first;
  u32 end;
  CarryMap before;   ///< This is the map of the segment's leaves before these.
  CarryMap segment;  ///< This is the map of the whole segment.
};

__device__ ThreadLeaves scan_segment(const LeafBatch& all) {
  const u32 share = divide_up(all.leaves, all.segments * threads);
  const u32 first = min((blockIdx.x % all.segments * threads + threadIdx.x) * share, all.leaves);
  ThreadLeaves mine{blockIdx.x / all.segments, first, min(first + share, all.leaves), {0, 0}, {}};
  CarryMap own{0, 0};
#pragma unroll 1
  for (u32 i = first; i < mine.end; ++i)
    own = own.then(all.records[mine.trial * all.leaves + i].map);
  using Scan = cub::BlockScan<CarryMap, threads, cub::BLOCK_SCAN_WARP_SCANS>;
  __shared__ Scan::TempStorage storage;
  Scan(storage).ExclusiveScan(own, mine.before, CarryMap{0, 0}, Compose{}, mine.segment);
  return mine;
}

__global__ void __launch_bounds__(threads) segment_maps(const __grid_constant__ LeafBatch all) {
  const CarryMap map = scan_segment(all).segment;
  if (threadIdx.x == 0) all.segment_maps[blockIdx.x] = map;
}

/// Returns the carry into the block's segment. What leaves the end of the table wraps around, and
/// passes through the earlier segments.
__device__ i64 carry_into_segment(const LeafBatch& all, const ThreadLeaves& mine) {
  if (all.segments == 1) return mine.segment.carry_out;
  CarryMap whole{0, 0};
  CarryMap earlier = whole;
#pragma unroll 1
  for (u32 i = mine.trial * all.segments; i < (mine.trial + 1) * all.segments; ++i) {
    if (i == blockIdx.x) earlier = whole;
    whole = whole.then(all.segment_maps[i]);
  }
  return earlier(whole.carry_out);
}

__global__ void __launch_bounds__(threads) settled_carries(const __grid_constant__ LeafBatch all) {
  const ThreadLeaves mine = scan_segment(all);
  const u32 base = mine.trial * all.leaves;
  i64 carry = mine.before(carry_into_segment(all, mine));
  u64 steps = 0;
#pragma unroll 1
  for (u32 i = mine.first; i < mine.end; ++i) {
    const LeafRecord record = all.records[base + i];
    if (serves(record, carry)) {
      steps += record.steps + (carry - record.carry) * all.batch.shape.cells_in(i, 1);
    } else {
      all.redraws[atomicAdd(&all.batch.summary->redraws, 1)] = base + i;
    }
    all.records[base + i].carry = carry;
    carry = record.map(carry);
  }
  steps = sum_over_block<threads>(steps);
  if (threadIdx.x == 0) atomic_add(all.batch.displacements + mine.trial, steps);
}

}  // namespace

void settle_carries(Stream& stream, const LeafBatch& batch) {
  const u32 blocks = batch.batch.trials * batch.segments;
  if (batch.segments > 1) launch(stream, segment_maps, blocks, threads, 0, batch);
  launch(stream, settled_carries, blocks, threads, 0, batch);
}

}  // namespace linprobe::kernels::gpu
