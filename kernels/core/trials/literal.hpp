// In the literal engine, one thread inserts the items of one trial by probing.
#pragma once

#include "core/trials/counts.hpp"

namespace linprobe::kernels {

/// A slot holds a displacement in 32 bits, which limits the number of items.
inline constexpr u64 most_inserted_items = 4'000'000'000;

/// This gives the sizes of the workspace of one trial. A dense table has a slot for each cell. A
/// sparse table is a hash map from its occupied cells, which are the keys, to their slots.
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

/// This is a table that is filled by real probing. A slot holds its item's displacement plus one,
/// or 0 if the cell is empty.
class ProbedTable {
 public:
  /// `keys` is null for a dense table.
  LINPROBE_KERNEL ProbedTable(u64 cells, u64 slot_count, u32* slots, u64* keys)
      : cells_(cells), slot_count_(slot_count), slots_(slots), keys_(keys) {
    for (u64 i = 0; i < slot_count; ++i) slots[i] = 0;
  }

  LINPROBE_KERNEL void insert(u64 cell, Insertion policy) {
    for (u32 moving = 1;; ++moving, cell = next(cell)) {
      const u64 i = slot_of(cell);
      const u32 resident = slots_[i];
      if (resident == 0 || policy == Insertion::last_come ||
          (policy == Insertion::robin_hood && moving > resident)) {
        if (keys_ != nullptr) keys_[i] = cell;
        slots_[i] = moving;
        moving = resident;
      }
      if (resident == 0) return;
    }
  }

  /// Reports the items and the clusters, and returns the total displacement.
  template <class Recorder>
  LINPROBE_KERNEL u64 survey(u64 items, Recorder& recorder) const {
    u64 total = 0;
    u32 largest = 0;
    u64 longest = items == cells_ ? items : 0;
    for (u64 i = 0; i < slot_count_ && !recorder.stopped(); ++i) {
      if (slots_[i] == 0) continue;
      recorder.item(slots_[i] - 1);
      total += slots_[i] - 1;
      largest = greater(largest, slots_[i] - 1);
      u64 cell = keys_ == nullptr ? i : keys_[i];
      if (is_occupied(cell == 0 ? cells_ - 1 : cell - 1)) continue;
      u64 length = 0;
      for (; is_occupied(cell); cell = next(cell)) ++length;
      recorder.cluster(length);
      longest = greater(longest, length);
    }
    if (items == cells_) recorder.cluster(items);
    recorder.maxima(largest, longest);
    return total;
  }

 private:
  LINPROBE_KERNEL u64 next(u64 cell) const { return cell + 1 == cells_ ? 0 : cell + 1; }
  LINPROBE_KERNEL bool is_occupied(u64 cell) const { return slots_[slot_of(cell)] != 0; }

  LINPROBE_KERNEL u64 slot_of(u64 cell) const {
    if (keys_ == nullptr) return cell;
    u64 i = cell & (slot_count_ - 1);
    while (slots_[i] != 0 && keys_[i] != cell) i = (i + 1) & (slot_count_ - 1);
    return i;
  }

  u64 cells_;
  u64 slot_count_;
  u32* slots_;
  u64* keys_;
};

/// Runs one trial, and returns its total displacement. A Recorder has item(), cluster(), maxima()
/// and stopped().
template <class Recorder>
LINPROBE_KERNEL u64 literal_trial(const TrialShape& shape, const LiteralLayout& layout, u64 trial,
                                  u32* slots, u64* wide_words, Recorder& recorder) {
  u64* hashes = wide_words + layout.key_count;
  draw_hashes(shape, trial, hashes + shape.items, hashes, recorder);
  ProbedTable table(shape.cells, layout.slots, slots, shape.sparse ? wide_words : nullptr);
  for (u64 i = 0; i < shape.items && !recorder.stopped(); ++i)
    table.insert(hashes[i], shape.insertion);
  return table.survey(shape.items, recorder);
}

}  // namespace scalar
}  // namespace linprobe::kernels
