// A block counts the items of a dense leaf and scans the counts. Each thread scans its stretch of
// the cells twice. The first scan gives the stretch's map. A scan of those maps over the block
// gives the carry into each stretch, and the second scan then gives its steps.
#pragma once

#include <cub/block/block_scan.cuh>

#include "cuda/trials/byte_counts.cuh"
#include "cuda/trials/leaf.cuh"

namespace linprobe::kernels::gpu {

template <int block_threads>
class DenseLeaf {
 public:
  static constexpr int threads = block_threads;

  static u64 shared_bytes(const TrialShape& shape) {
    return round_up<u64>(shape.cells_in(0, 1), vector_cells);
  }

  __device__ DenseLeaf(const TrialShape& shape, u32 leaf)
      : hasher_(scalar::leaf_hasher<scalar::DenseHasher>(shape, 0, leaf)),
        vectors_(divide_up(hasher_.cells, vector_cells)) {
    // Threads that are an odd number of vectors apart read different banks of shared memory, so a
    // long stretch gets an odd length.
    const u32 even_share = divide_up<u32>(vectors_, threads);
    const u32 share = even_share > 2 ? even_share | 1 : even_share;
    first_ = min(threadIdx.x * share, vectors_);
    end_ = min(first_ + share, vectors_);
  }

  __device__ LeafSum sum(u64 trial, u32 items, i64 carry) {
    const ShortMap whole = count_and_scan(trial, items);
    return {steps(carry), whole.carry_out, whole.drift + hasher_.cells != items};
  }

  __device__ LeafSum sum_around(u64 trial, u32 items) {
    const ShortMap whole = count_and_scan(trial, items);
    return {steps(whole.carry_out), whole.carry_out, whole.drift + hasher_.cells != items};
  }

  __device__ static i64 next_guess(i64 carry, i64 least) { return max(carry, least); }

 protected:
  static constexpr u32 vector_cells = sizeof(uint4);

  struct Compose {
    __device__ ShortMap operator()(ShortMap first, ShortMap second) const {
      return {first.drift + second.drift, max(first.carry_out + second.drift, second.carry_out)};
    }
  };

  /// Returns the number of cells that pad the last vector. They get one item each, and so pass any
  /// carry on.
  __device__ u32 padding() const { return vectors_ * vector_cells - hasher_.cells; }

  template <class Scan>
  __device__ Scan scanned(Scan scan) const {
#pragma unroll 1
    for (const uint4* vector = leaf_memory() + first_; vector != leaf_memory() + end_; ++vector) {
      const uint4 words = *vector;
      scan.append(words.x);
      scan.append(words.y);
      scan.append(words.z);
      scan.append(words.w);
    }
    return scan;
  }

  __device__ ShortMap count_and_scan(u64 trial, u32 items) {
    synchronize_block<threads>();
#pragma unroll 1
    for (u32 i = threadIdx.x; i < vectors_; i += threads)
      leaf_memory()[i] = {empty_word, empty_word, empty_word, empty_word};
    synchronize_block<threads>();
    const auto add = [](u32 cell, u32 count) {
      atomicAdd(reinterpret_cast<u32*>(reinterpret_cast<u8*>(leaf_memory()) + (cell & ~3U)),
                in_byte_of(cell, count));
    };
    if (threadIdx.x < padding()) add(hasher_.cells + threadIdx.x, 1);
    hasher_.source.trial = trial;
    draw<threads>(hasher_, items, threadIdx.x, add);
    synchronize_block<threads>();

    using Scan = cub::BlockScan<ShortMap, threads, cub::BLOCK_SCAN_WARP_SCANS>;
    __shared__ typename Scan::TempStorage storage;
    ShortMap whole;
    Scan(storage).ExclusiveScan(scanned(ShortMap{}), before_, ShortMap{}, Compose{}, whole);
    return whole;
  }

  /// Returns the steps in the whole leaf, in thread 0. A carry above a stretch's length never falls
  /// to zero in it, so the excess adds the same amount to every cell, and only the capped carry is
  /// scanned. The padding cells each repeat the last carry, which is taken off again.
  __device__ u64 steps(i64 carry_into_leaf) const {
    const i64 carry = CarryMap{before_.drift, before_.carry_out}(carry_into_leaf);
    const u32 length = (end_ - first_) * vector_cells;
    const auto capped_carry = static_cast<i32>(min(carry, i64{length}));
    const StepCount count = scanned(StepCount{capped_carry, 0});
    const u32 padding_cells = end_ == vectors_ ? min(padding(), length) : 0;
    return sum_over_block<threads>(u64(carry - capped_carry) * (length - padding_cells) +
                                   (count.steps - count.carry * padding_cells));
  }

  scalar::DenseHasher hasher_;
  u32 vectors_;
  u32 first_;  ///< This thread's stretch is the vectors from `first_` to before `end_`.
  u32 end_;
  ShortMap before_;
};

}  // namespace linprobe::kernels::gpu
