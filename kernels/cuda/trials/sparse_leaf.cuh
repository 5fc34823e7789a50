// A block sums a sparse leaf. The total displacement does not depend on the order of insertion, so
// no sort is needed: all threads probe at once, in a hash set of the occupied cells.
#pragma once

#include "cuda/trials/leaf.cuh"

namespace linprobe::kernels::gpu {

template <int block_threads>
class SparseLeaf {
 public:
  static constexpr int threads = block_threads;

  static u64 shared_bytes(const TrialShape& shape) { return sizeof(Slot) * slots_for(shape); }

  __device__ SparseLeaf(const TrialShape& shape, u32 leaf)
      : hasher_(scalar::leaf_hasher<scalar::SparseHasher>(shape, 0, leaf)),
        slots_(slots_for(shape)) {}

  /// The result's `carry_out` is what leaves the leaf for this carry, so it is the one that LeafSum
  /// describes only if the carry is 0.
  __device__ LeafSum sum(u64 trial, u32 items, i64 carry) {
    if (items > min(slots_, u32{sparse_leaf_capacity})) return {0, 0, true};
    __shared__ u32 carried_out;
    synchronize_block<threads>();
#pragma unroll 1
    for (u32 i = threadIdx.x; i < slots_ / 2; i += threads) leaf_memory()[i] = {~0U, ~0U, ~0U, ~0U};
    if (threadIdx.x == 0) carried_out = 0;
    synchronize_block<threads>();
    hasher_.source.trial = trial;
    const u64 first_free = min(static_cast<u64>(carry), hasher_.cells);
    u64 steps = 0;
    scalar::for_each_hash(hasher_, items, threadIdx.x, threads, [&](u64, u64 hash) {
      const u64 cell = insert(max(hash, first_free));
      if (cell == hasher_.cells) atomicAdd(&carried_out, 1);
      steps += cell - hash;
    });
    synchronize_block<threads>();
    return {sum_over_block<threads>(steps) + scalar::steps_of_carried(carry, hasher_.cells),
            carried_out, false};
  }

  __device__ LeafSum sum_around(u64 trial, u32 items) {
    LeafSum result{};
#pragma unroll 1
    for (i64 carry = 0;; carry = result.carry_out) {
      result = sum(trial, items, carry);
      if (carry > 0 || result.carry_out == 0) return result;
    }
  }

  /// A carry into a sparse leaf is so rare that the guess is always 0.
  __device__ static i64 next_guess(i64 /*carry*/, i64 /*least*/) { return 0; }

 private:
  using Slot = unsigned long long;
  static constexpr Slot vacant = ~Slot{0};

  LINPROBE_ANYWHERE static u32 slots_for(const TrialShape& shape) {
    const u64 wanted = tuning::slots_per_item * lesser(shape.items, sparse_leaf_capacity / 2);
    u32 slots = 2 * warp_threads;
    while (slots < wanted) slots *= 2;
    return slots;
  }

  /// Occupies the first free cell from this one on and returns it. If there is none, it returns the
  /// leaf's end.
  __device__ u64 insert(u64 cell) const {
    Slot* slots = reinterpret_cast<Slot*>(leaf_memory());
#pragma unroll 1
    for (auto place = static_cast<u32>(cell); cell < hasher_.cells;) {
      const Slot found = atomicCAS(&slots[place & (slots_ - 1)], vacant, cell);
      if (found == vacant) break;
      place = found == cell ? static_cast<u32>(++cell) : place + 1;
    }
    return cell;
  }

  scalar::SparseHasher hasher_;
  u32 slots_;
};

}  // namespace linprobe::kernels::gpu
