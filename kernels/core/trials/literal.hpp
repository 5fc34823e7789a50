// In the literal engine, one thread inserts the items of one trial by probing.
#pragma once

#include "core/trials/counts.hpp"
#include "core/trials/probed_tables.hpp"

namespace linprobe::kernels {

/// A slot holds a displacement in 32 bits, which limits the number of items.
inline constexpr u64 most_inserted_items = 4'000'000'000;

/// This gives the sizes of the workspace of one trial, which holds its hashes and its CellSlots.
struct LiteralLayout {
  u64 slots;  ///< Each slot is a 32-bit word.
  /// The keys are the first of the 64-bit words. The hashes and the sizes of the leaves follow
  /// them.
  u64 key_count;
  u64 wide_words;

  explicit LiteralLayout(const TrialShape& shape)
      : slots(shape.sparse ? std::bit_ceil(2 * shape.items + 2) : shape.cells),
        key_count(shape.sparse ? slots : 0),
        wide_words(key_count + shape.items + shape.leaves()) {}

  [[nodiscard]] u64 bytes() const { return sizeof(u32) * slots + sizeof(u64) * wide_words; }
};

namespace scalar {

/// Draws the same hashes as the fast engine, and puts them in the order of insertion. They are
/// drawn leaf by leaf, so if there are several leaves they are then shuffled, which makes them
/// independent again.
template <class Recorder>
LINPROBE_KERNEL void draw_hashes(const TrialShape& shape, u64 trial, u64* leaf_items, u64* hashes,
                                 const Recorder& recorder) {
  leaf_items[0] = shape.items;
  for (u64 span = shape.top_span(); span > 0 && !recorder.stopped(); span /= 2) {
    for (u64 first = 0; first + span < shape.leaves(); first += 2 * span) {
      const u64 left = Split::at(shape, trial, first, span).count_left(leaf_items[first], 0, 1);
      leaf_items[first + span] = leaf_items[first] - left;
      leaf_items[first] = left;
    }
  }
  u64 drawn = 0;
  for (u64 leaf = 0; leaf < shape.leaves() && !recorder.stopped(); drawn += leaf_items[leaf++]) {
    const u64 items = leaf_items[leaf];
    const u64 counted =
        shape.draws_counts ? list_counted_items(shape, trial, leaf, items, hashes + drawn) : 0;
    const auto keep = [&](u64 item, u64 hash) {
      hashes[drawn + counted + item] = (leaf << shape.leaf_bits) + hash;
    };
    if (shape.sparse) {
      for_each_hash(leaf_hasher<SparseHasher>(shape, trial, leaf), items, 0, 1, keep);
    } else {
      for_each_hash(leaf_hasher<DenseHasher>(shape, trial, leaf), items - counted, 0, 1, keep);
    }
  }
  const Source source{shape.seed, trial, 0, Source::shuffling};
  for (u64 i = 1; shape.leaves() > 1 && i < shape.items && !recorder.stopped(); ++i) {
    const u64 j = SparseHasher(source, i + 1).hash(i, source.calls(static_cast<u32>(i / 2), 0));
    const u64 moved = hashes[i];
    hashes[i] = hashes[j];
    hashes[j] = moved;
  }
}

/// Runs one trial, and returns its total displacement.
template <class Recorder>
LINPROBE_KERNEL u64 literal_trial(const TrialShape& shape, const LiteralLayout& layout, u64 trial,
                                  u32* slots, u64* wide_words, Recorder& recorder) {
  u64* hashes = wide_words + layout.key_count;
  draw_hashes(shape, trial, hashes + shape.items, hashes, recorder);
  u64* keys = shape.sparse ? wide_words : nullptr;
  if (shape.bucket > 1)
    return BucketTable(shape.cells, layout.slots, slots, keys).fill(shape, hashes, recorder);
  ProbedTable table(shape.cells, layout.slots, slots, keys);
  for (u64 i = 0; i < shape.items && !recorder.stopped(); ++i)
    table.insert(hashes[i], shape.insertion);
  return table.survey(shape.items, recorder);
}

}  // namespace scalar
}  // namespace linprobe::kernels
