// Draws the hashes inside a leaf without modulo bias, and finds the displacement of sorted hashes.
//
// A random word w of b bits gives the cell floor(w cells / 2^b), unless the low half of that
// product is below 2^b mod cells (Lemire). Such a word is rejected, and the word at the same place
// in the next round is tried. sampling-inl.hpp defines calls and rounds.
#pragma once

#include "core/trials/sampling-inl.hpp"

namespace linprobe::kernels::scalar {

/// Returns word i. Indexing the array by a variable would make a GPU move it from registers to
/// memory.
LINPROBE_KERNEL u32 pick(const RandomWords& words, u64 i) {
  return i < 2 ? (i == 0 ? words.word[0] : words.word[1])
               : (i == 2 ? words.word[2] : words.word[3]);
}

/// Item i of a dense leaf takes word i mod 4 of its call. If the number of cells is a power of two,
/// no word is rejected and only the top bits of a word matter, so a call serves four more items
/// with the low halves of its words.
struct DenseHasher {
  static constexpr u32 most_items_per_call = 8;
  Source source;
  u32 cells;
  u32 threshold;
  u32 items_per_call;

  LINPROBE_KERNEL DenseHasher(const Source& stream, u64 size)
      : source(stream),
        cells(static_cast<u32>(size)),
        threshold((0U - cells) % cells),
        items_per_call(threshold == 0 ? 8 : 4) {}

  /// Returns the cell of an item. `words` must be round 0 of the item's call.
  LINPROBE_KERNEL u32 hash(u64 item, const RandomWords& words) const {
    const bool low_half = (item & (items_per_call - 1)) >= 4;
    u64 product = u64{pick(words, item % 4) << (low_half ? 16 : 0)} * cells;
    for (u32 round = 1; static_cast<u32>(product) < threshold; ++round) {
      product = u64{pick(source.calls(static_cast<u32>(item / 4), round), item % 4)} * cells;
    }
    return static_cast<u32>(product >> 32);
  }
};

static_assert(dense_leaf_bits <= 16);

/// Item i of a sparse leaf takes 64 bits, which are half i mod 2 of call i / 2, with the low word
/// first.
struct SparseHasher {
  static constexpr u32 items_per_call = 2;
  static constexpr u32 most_items_per_call = 2;
  Source source;
  u64 cells;
  u64 threshold;

  LINPROBE_KERNEL SparseHasher(const Source& stream, u64 size)
      : source(stream), cells(size), threshold((u64{0} - size) % size) {}

  LINPROBE_KERNEL u64 hash(u64 item, const RandomWords& words) const {
    u128 product = u128{half(words, item % 2)} * cells;
    for (u32 round = 1; static_cast<u64>(product) < threshold; ++round) {
      product = u128{half(source.calls(static_cast<u32>(item / 2), round), item % 2)} * cells;
    }
    return static_cast<u64>(product >> 64);
  }

 private:
  LINPROBE_KERNEL static u64 half(const RandomWords& words, u64 i) {
    return u64{pick(words, 2 * i + 1)} << 32 | pick(words, 2 * i);
  }
};

template <class Hasher>
LINPROBE_KERNEL Hasher leaf_hasher(const TrialShape& shape, u64 trial, u64 leaf) {
  return {{shape.seed, trial, static_cast<u32>(leaf), Source::hashes}, shape.cells_in(leaf, 1)};
}

/// Calls visit(item, hash) for the items of the calls first_call, first_call + call_step, ...
template <class Hasher, class Visit>
LINPROBE_KERNEL void for_each_hash(const Hasher& hasher, u64 items, u32 first_call, u32 call_step,
                                   Visit visit) {
  for (u32 call = first_call; u64{call} * hasher.items_per_call < items; call += call_step) {
    const RandomWords words = hasher.source.calls(call, 0);
    LINPROBE_UNROLL
    for (u32 i = 0; i < Hasher::most_items_per_call; ++i) {
      const u64 item = u64{call} * hasher.items_per_call + i;
      if (i < hasher.items_per_call && item < items) visit(item, hasher.hash(item, words));
    }
  }
}

/// Returns the place, from 0 to `item`, with which the shuffle of literal.hpp swaps an item.
LINPROBE_KERNEL u64 shuffle_partner(const Source& source, u64 item, const RandomWords& words) {
  const u64 half = u64{pick(words, 2 * (item % 2) + 1)} << 32 | pick(words, 2 * (item % 2));
  const u128 product = u128{half} * (item + 1);
  // A word can be rejected only if the low half is below item + 1. Testing that first nearly always
  // spares the division in SparseHasher's constructor.
  if (static_cast<u64>(product) > item) return static_cast<u64>(product >> 64);
  return SparseHasher(source, item + 1).hash(item, words);
}

/// Returns the steps that `carry` items take inside a leaf of so many cells, if they come in at its
/// start and settle before its own items.
LINPROBE_KERNEL u64 steps_of_carried(u64 carry, u64 cells) {
  const u64 settled = lesser(carry, cells);
  return pairs(settled) + (carry - settled) * cells;
}

/// This is a view of a leaf's hashes in increasing order, which lie `stride` words apart.
struct SortedHashes {
  u64* hashes;
  u64 stride;
  u64 items;
  u64 cells;

  /// Adds a hash by one step of insertion sort, which is quick if the hashes come nearly in order.
  LINPROBE_KERNEL void insert(u64 hash) {
    u64 i = items++;
    for (; i > 0 && hashes[(i - 1) * stride] > hash; --i)
      hashes[i * stride] = hashes[(i - 1) * stride];
    hashes[i * stride] = hash;
  }

  /// Returns the number of items that are carried out of the leaf if none is carried in.
  LINPROBE_KERNEL u64 carry_out() const {
    u64 next_free = 0;
    for (u64 i = 0; i < items; ++i) next_free = greater(next_free, hashes[i * stride]) + 1;
    return next_free - lesser(next_free, cells);
  }

  /// Returns the steps that all items take out of the leaf's cells, if `carry` items are carried
  /// in. That is the sum of the carries out of those cells.
  LINPROBE_KERNEL u64 steps(u64 carry) const {
    u64 total = steps_of_carried(carry, cells);
    for (u64 i = 0, next_free = carry; i < items; ++i, ++next_free) {
      next_free = greater(next_free, hashes[i * stride]);
      total += lesser(next_free, cells) - hashes[i * stride];
    }
    return total;
  }
};

}  // namespace linprobe::kernels::scalar
