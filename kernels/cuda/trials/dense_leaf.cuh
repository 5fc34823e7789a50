// A team counts the items of a dense leaf and scans the counts. Each thread scans its stretch of
// the cells twice. The first scan gives the stretch's map. A scan of those maps over the team gives
// the carry into each stretch, and the second scan then gives its steps.
#pragma once

#include "cuda/trials/drawn_counts.cuh"

namespace linprobe::kernels::gpu {

/// `draws_counts` must agree with that of the shape.
template <int team_threads, bool draws_counts = false>
class DenseLeaf {
 public:
  static constexpr int threads = team_threads;

  static u64 shared_bytes(const TrialShape& shape) {
    return Team<threads>::per_block * round_up<u64>(shape.cells_in(0, 1), vector_cells);
  }

  __device__ DenseLeaf(const TrialShape& shape, u32 leaf)
      : law_(shape.count_law),
        bucket_(draws_counts ? 1 : static_cast<u32>(shape.bucket)),
        hasher_(scalar::leaf_hasher<scalar::DenseHasher>(shape, 0, leaf)),
        vectors_(held_in_register(divide_up(hasher_.cells, vector_cells))),
        memory_(leaf_memory() + (Team<threads>::per_block == 1
                                     ? 0
                                     : held_in_register(Team<threads>::index() * vectors_))) {
    // Threads that are an odd number of vectors apart read different banks of shared memory, so a
    // long stretch gets an odd length.
    const u32 even_share = divide_up<u32>(vectors_, threads);
    const u32 share = even_share > 2 ? even_share | 1 : even_share;
    first_ = held_in_register(min(Team<threads>::rank() * share, vectors_));
    end_ = held_in_register(min(first_ + share, vectors_));
    hasher_.cells = held_in_register(hasher_.cells);
    own_padding_ =
        held_in_register(Team<threads>::rank() == (vectors_ - 1) % threads ? padding() : 0);
    if constexpr (draws_counts) CountDrawer<threads>::tabulate(law_);
  }

  __device__ LeafSum sum(u64 trial, u32 items, i64 carry) {
    const ShortMap whole = count_and_scan(trial, items);
    return {steps(carry), whole.carry_out, whole.drift + hasher_.cells * bucket_ != items};
  }

  __device__ LeafSum sum_around(u64 trial, u32 items) {
    const ShortMap whole = count_and_scan(trial, items);
    return {steps(whole.carry_out), whole.carry_out,
            whole.drift + hasher_.cells * bucket_ != items};
  }

  __device__ static i64 next_guess(i64 carry, i64 least) { return max(carry, least); }

 protected:
  static constexpr u32 vector_cells = sizeof(uint4);

  /// Returns the number of cells that pad the last vector.
  __device__ u32 padding() const { return vectors_ * vector_cells - hasher_.cells; }

  template <class Scan>
  __device__ Scan scanned(Scan scan) const {
#pragma unroll 1
    for (const uint4* vector = memory_ + first_; vector != memory_ + end_; ++vector) {
      const uint4 words = *vector;
      scan.append({words.x, words.y, words.z, words.w});
    }
    return scan;
  }

  /// Sets the counts to which the hashed items will be added, and returns their sum. Each thread
  /// writes only the vectors that CountDrawer gives it, so no barrier is needed in between.
  __device__ u32 start_counts(u64 trial, u32 items) {
    if constexpr (draws_counts) {
      const scalar::Source source{hasher_.source.seed, trial, hasher_.source.node,
                                  scalar::Source::counting};
      const u32 drawn = Team<threads>::shared_sum(
          CountDrawer<threads>(law_, source, memory_).draw(vectors_, own_padding_));
      if (drawn <= items) return drawn;
    }
    const u32 empty = empty_word(bucket_);
#pragma unroll 1
    for (u32 i = Team<threads>::rank(); i < vectors_; i += threads)
      memory_[i] = {empty, empty, empty, empty};
    return 0;
  }

  /// Makes padding of the cells past the end of the leaf, of which there must be some.
  __device__ void pad() const {
    u32* const words = reinterpret_cast<u32*>(memory_);
    u32 word = hasher_.cells / 4;
    words[word] = padded(words[word], hasher_.cells % 4);
#pragma unroll 1
    while (++word % 4 != 0) words[word] = padded(0, 0);
  }

  __device__ ShortMap count_and_scan(u64 trial, u32 items) {
    Team<threads>::synchronize();
    const u32 missing = items - start_counts(trial, items);
    if (own_padding_ > 0) pad();
    Team<threads>::synchronize();
    const auto add = [&](u32 cell, u32 count) {
      atomicAdd(reinterpret_cast<u32*>(reinterpret_cast<u8*>(memory_) + (cell & ~3U)),
                in_byte_of(cell, count));
    };
    hasher_.source.trial = trial;
    draw<threads>(hasher_, missing, Team<threads>::rank(), add);
    Team<threads>::synchronize();
    return Team<threads>::scan(scanned(ShortMap{}), before_);
  }

  /// Returns the steps in the whole leaf, in the team's first thread. A carry above a stretch's
  /// room never falls to zero in it, so the excess adds the same amount to every cell, and only the
  /// capped carry is scanned. The padding cells each repeat the last carry, which is taken off
  /// again. `Carry` is i32 for the carry that wraps round a single leaf, and i64 for any other.
  template <class Carry>
  __device__ u64 steps(Carry carry_into_leaf) const {
    const Carry carry = max(carry_into_leaf + before_.drift, Carry{before_.carry_out});
    const u32 length = (end_ - first_) * vector_cells;
    const auto capped_carry = static_cast<i32>(min(carry, static_cast<Carry>(length * bucket_)));
    const StepCount count = scanned(StepCount{capped_carry, 0});
    const u32 padding_cells = end_ == vectors_ ? min(padding(), length) : 0;
    return Team<threads>::sum_of_steps(u64(carry - capped_carry) * (length - padding_cells) +
                                       (count.steps - count.carry * padding_cells));
  }

  const CountLaw& law_;
  u32 bucket_;
  scalar::DenseHasher hasher_;
  u32 vectors_;
  uint4* memory_;
  u32 first_;  ///< This thread's stretch is the vectors from `first_` to before `end_`.
  u32 end_;
  u32 own_padding_;  ///< This is padding() in the thread that fills the last vector, and else 0.
  ShortMap before_;
};

}  // namespace linprobe::kernels::gpu
