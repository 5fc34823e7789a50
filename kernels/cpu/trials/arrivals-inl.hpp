// Draws where and when the items of a leaf arrive. The results are in the order in which the items
// are drawn.
#if defined(LINPROBE_ARRIVALS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_ARRIVALS_INL
#undef LINPROBE_ARRIVALS_INL
#else
#define LINPROBE_ARRIVALS_INL
#endif

#include <numeric>
#include <span>

#include "cpu/parallel.hpp"
#include "cpu/trials/leaves-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Transposes words into the order of their items. Consecutive calls are in neighbouring lanes, and
/// each call serves `per_call` items.
template <u32 per_call>
LINPROBE_KERNEL void store_by_item(const u32 (*words)[Lanes::width], u32* to) {
  for (u32 lane = 0; lane < Lanes::width; ++lane) {
    LINPROBE_UNROLL
    for (u32 i = 0; i < per_call; ++i) *to++ = words[i][lane];
  }
}

/// A LeafPlace identifies one leaf of one trial, with its number of items and the carry into it.
struct LeafPlace {
  const TrialShape& shape;
  u64 trial;
  u64 leaf;
  u64 items;
  u64 carry_in;
};

inline void reserve_for_calls(std::vector<u32>& words, u64 items) {
  if (const u64 size = items + u64{8} * Lanes::width; words.size() < size) words.resize(size);
}

/// Fills `homes` with the home cell of each item, and returns the number of the leaf's cells.
HWY_NOINLINE inline u32 draw_homes(DenseLeaf& /*leaf*/, const LeafPlace& place,
                                   std::vector<u32>& homes) {
  const auto hasher =
      scalar::leaf_hasher<scalar::DenseHasher>(place.shape, place.trial, place.leaf);
  const Source source{place.shape.seed, place.trial, static_cast<u32>(place.leaf), Source::hashes};
  reserve_for_calls(homes, place.items);
  u32 words[8][Lanes::width] = {};
  for (u32 item = 0, call = 0; item < place.items;
       item += hasher.items_per_call * Lanes::width, call += Lanes::width) {
    for_each_cell(
        source.calls(call, 0), hasher,
        [&](u32 lane, u32 i) {
          return hash_alone(place.shape, place.trial, place.leaf, item + 4 * lane + i);
        },
        [&](u32 i, Word cells) { Lanes::store(words[i], cells); });
    hasher.items_per_call == 8 ? store_by_item<8>(words, &homes[item])
                               : store_by_item<4>(words, &homes[item]);
  }
  return hasher.cells;
}

/// Does the same for a sparse leaf, but numbers only the cells that end up occupied, since no item
/// probes any other.
HWY_NOINLINE inline u32 draw_homes(SparseLeaf& leaf, const LeafPlace& place,
                                   std::vector<u32>& homes) {
  if (place.shape.leaves() > 1) leaf.load(place.trial, place.leaf, place.items);
  reserve_for_calls(homes, place.items);
  const scalar::SortedHashes& sorted = leaf.sorted();
  u32 occupied_before[sparse_leaf_capacity];
  u64 next_free = place.carry_in;
  for (u64 i = 0; i < place.items; ++i, ++next_free) {
    next_free = greater(next_free, sorted.hashes[i]);
    occupied_before[i] = static_cast<u32>(place.carry_in + i - (next_free - sorted.hashes[i]));
  }
  for (u64 i = 0; i < place.items; ++i) {
    u64 found = 0;  // This binary search has no branches, since they would be taken at random.
    for (u64 range = place.items; range > 1; range -= range / 2)
      found += sorted.hashes[found + range / 2] <= leaf.drawn()[i] ? range / 2 : 0;
    homes[i] = occupied_before[found];
  }
  return static_cast<u32>(place.carry_in + place.items -
                          (next_free - lesser(next_free, sorted.cells)));
}

/// Draws a time of arrival for each item. Item i takes word i mod 4 of call i / 4.
HWY_NOINLINE inline void draw_times(const LeafPlace& place, std::vector<u32>& times) {
  const Source source{place.shape.seed, place.trial, static_cast<u32>(place.leaf), Source::timing};
  reserve_for_calls(times, place.items);
  u32 words[4][Lanes::width];
  for (u32 item = 0; item < place.items; item += 4 * Lanes::width) {
    const RandomWords random = source.calls(item / 4, 0);
    LINPROBE_UNROLL
    for (int w = 0; w < 4; ++w)
      Lanes::store(words[w], Lanes::shift_right(random.word[w], 32 - place.shape.time_bits));
    store_by_item<4>(words, &times[item]);
  }
}

/// Draws the shuffle's partner of each item from `first` on. `first` must be even, and the number
/// of partners must be a multiple of twice the lanes.
HWY_NOINLINE inline void draw_partners(const TrialShape& shape, u64 trial, u64 first,
                                       std::span<u32> partners) {
  const Source source{shape.seed, trial, 0, Source::shuffling};
  const scalar::Source alone{shape.seed, trial, 0, scalar::Source::shuffling};
  const Word one = Lanes::splat(1);
  u32 words[2][Lanes::width];
  for (u64 i = 0; i < partners.size(); i += u64{2} * Lanes::width) {
    const auto call = static_cast<u32>((first + i) / 2);
    const RandomWords random = source.calls(call, 0);
    LINPROBE_UNROLL
    for (std::size_t odd = 0; odd < 2; ++odd) {
      // This takes the top 64 of the 96 bits of a random 64-bit number times the number of places.
      // Their upper half is the partner. If their lower half is 0, the number may have to be
      // rejected, which the scalar code decides.
      const Word places =
          Lanes::plus(Lanes::shift_left(Lanes::ascending(call), 1), Lanes::splat(odd + 1));
      const Word carried = Lanes::high(Lanes::product(random.word[2 * odd], places));
      const auto top = Lanes::halves(Lanes::wide_plus(
          Lanes::product(random.word[2 * odd + 1], places), Lanes::product(carried, one)));
      Lanes::store(words[odd], top.high);
      if (HWY_LIKELY(!Lanes::any_below(top.low, one))) continue;
      for (u32 lane = 0; lane < Lanes::width; ++lane)
        words[odd][lane] = static_cast<u32>(scalar::shuffle_partner(
            alone, u64{2} * (call + lane) + odd, alone.calls(call + lane, 0)));
    }
    store_by_item<2>(words, &partners[i]);
  }
}

/// Finds the rank of each item, which is the place that the shuffle of literal.hpp gives it.
/// Applying the shuffle's swaps to the identity in reverse order gives that inverse permutation.
HWY_NOINLINE inline void find_ranks(const TrialShape& shape, u64 trial, u32* ranks, int threads,
                                    const StopFlag& stop) {
  constexpr u64 items_at_a_time = u64{1} << 20;
  parallel_for(threads, divide_up(shape.items, items_at_a_time), stop, Schedule::even,
               [&](std::size_t i, int) {
                 std::iota(ranks + i * items_at_a_time,
                           ranks + lesser((i + 1) * items_at_a_time, shape.items),
                           i * items_at_a_time);
               });
  constexpr u64 batch = 4096;
  constexpr u64 ahead = 64;
  u32 partners[ahead + batch] = {};
  for (u64 end = shape.items; end > 0;) {
    throw_if_stopped(stop);
    const u64 first = (end - 1) / batch * batch;
    draw_partners(shape, trial, first, {partners + ahead, batch});
    for (; end > first; --end) {
      // The prefetch goes only to the second-level cache, which can wait for more lines at once
      // than the first.
      __builtin_prefetch(ranks + partners[end - 1 - first], 0, 2);
      std::swap(ranks[end - 1], ranks[partners[ahead + end - 1 - first]]);
    }
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
