// These are the tables that the literal engine fills by real probing. A Recorder has item(),
// cluster(), maxima() and stopped().
#pragma once

#include "core/trials/trial_shape.hpp"

namespace linprobe::kernels::scalar {

/// CellSlots gives each cell a word, which is 0 until the cell is used. A dense table has a slot
/// for each cell. A sparse table is a hash map from its used cells, which are the keys.
class CellSlots {
 public:
  /// `keys` is null for a dense table.
  LINPROBE_KERNEL CellSlots(u64 cells, u64 slot_count, u32* slots, u64* keys)
      : cells_(cells), slot_count_(slot_count), slots_(slots), keys_(keys) {
    for (u64 i = 0; i < slot_count; ++i) slots[i] = 0;
  }

 protected:
  LINPROBE_KERNEL u64 next(u64 cell) const { return cell + 1 == cells_ ? 0 : cell + 1; }

  LINPROBE_KERNEL u64 slot_of(u64 cell) const {
    if (keys_ == nullptr) return cell;
    u64 i = cell & (slot_count_ - 1);
    while (slots_[i] != 0 && keys_[i] != cell) i = (i + 1) & (slot_count_ - 1);
    return i;
  }

  LINPROBE_KERNEL void set(u64 slot, u64 cell, u32 word) {
    if (keys_ != nullptr) keys_[slot] = cell;
    slots_[slot] = word;
  }

  /// Reports the clusters, and returns the length of the longest. A cell is in a cluster if its
  /// word is at least `least`. In a full table all cells are.
  template <class Recorder>
  LINPROBE_KERNEL u64 survey_clusters(u64 least, bool is_full, Recorder& recorder) const {
    if (is_full) {
      recorder.cluster(cells_);
      return cells_;
    }
    u64 longest = 0;
    for (u64 i = 0; i < slot_count_ && !recorder.stopped(); ++i) {
      if (slots_[i] < least) continue;
      u64 cell = keys_ == nullptr ? i : keys_[i];
      if (slots_[slot_of(cell == 0 ? cells_ - 1 : cell - 1)] >= least) continue;
      u64 length = 0;
      for (; slots_[slot_of(cell)] >= least; cell = next(cell)) ++length;
      recorder.cluster(length);
      longest = greater(longest, length);
    }
    return longest;
  }

  u64 cells_;
  u64 slot_count_;
  u32* slots_;
  u64* keys_;
};

/// In a ProbedTable, the word of an occupied cell is its item's displacement plus one.
class ProbedTable : CellSlots {
 public:
  using CellSlots::CellSlots;

  LINPROBE_KERNEL void insert(u64 cell, Insertion policy) {
    for (u32 moving = 1;; ++moving, cell = next(cell)) {
      const u64 i = slot_of(cell);
      const u32 resident = slots_[i];
      if (resident == 0 || policy == Insertion::last_come ||
          (policy == Insertion::robin_hood && moving > resident)) {
        set(i, cell, moving);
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
    for (u64 i = 0; i < slot_count_ && !recorder.stopped(); ++i) {
      if (slots_[i] == 0) continue;
      recorder.item(slots_[i] - 1);
      total += slots_[i] - 1;
      largest = greater(largest, slots_[i] - 1);
    }
    recorder.maxima(largest, survey_clusters(1, items == cells_, recorder));
    return total;
  }
};

/// In a BucketTable, a cell is a bucket, and its word is the number of its items. An item takes the
/// first bucket with room, and stays there.
class BucketTable : CellSlots {
 public:
  using CellSlots::CellSlots;

  /// Inserts all items, reports them and the clusters, and returns the total displacement.
  template <class Recorder>
  LINPROBE_KERNEL u64 fill(const TrialShape& shape, const u64* hashes, Recorder& recorder) {
    u64 total = 0;
    u64 largest = 0;
    for (u64 i = 0; i < shape.items && !recorder.stopped(); ++i) {
      u64 cell = hashes[i];
      u64 displacement = 0;
      for (; slots_[slot_of(cell)] == shape.bucket; cell = next(cell)) ++displacement;
      const u64 slot = slot_of(cell);
      set(slot, cell, slots_[slot] + 1);
      recorder.item(displacement);
      total += displacement;
      largest = greater(largest, displacement);
    }
    recorder.maxima(largest, survey_clusters(shape.bucket, shape.is_full(), recorder));
    return total;
  }
};

}  // namespace linprobe::kernels::scalar
