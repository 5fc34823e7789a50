// Count and scan on a device: a thread for a tiny table, and a block for a leaf of any other.
// Each leaf type has load(), which sets its floor on every thread, and steps(), for thread 0.

constexpr int leaf_threads = tuning::leaf_threads;
using LeafBlock = Block<leaf_threads>;

struct ComposeMaps {
  LINPROBE_KERNEL CarryMap operator()(CarryMap first, CarryMap second) const {
    return first.then(second);
  }
};

/// Byte counts, four to a word. Word w of thread t is at w threads + t, so the threads of a warp
/// read different banks as each scans its own cells.
struct ByteColumn {
  u32* words;
  u32 cells;

  /// Calls visit(count - 1) for each cell.
  template <class Visit>
  LINPROBE_KERNEL void for_each_surplus(Visit visit) const {
    for (u32 first = 0; first < cells; first += 4) {
      const u32 word = words[first / 4 * leaf_threads];
      LINPROBE_UNROLL
      for (u32 i = 0; i < 4; ++i) {
        if (first + i < cells) visit(static_cast<i32>(word >> (8 * i) & 0xFF) - 1);
      }
    }
  }

  LINPROBE_KERNEL CarryMap map() const {
    i32 drift = 0;
    i32 carry = 0;
    for_each_surplus([&](i32 surplus) {
      drift += surplus;
      carry = greater(carry + surplus, 0);
    });
    return {drift, carry};
  }

  /// A carry above the number of cells never falls to zero, so its excess just adds on.
  LINPROBE_KERNEL u64 steps(u64 carry_in) const {
    auto carry = static_cast<i32>(lesser<u64>(carry_in, cells));
    const u64 excess = (carry_in - carry) * cells;
    u32 total = 0;
    for_each_surplus([&](i32 surplus) { total += carry = greater(carry + surplus, 0); });
    return excess + total;
  }
};

/// A thread for each trial, with its table in its own column of shared memory.
struct TinyTables {
  static constexpr int threads = leaf_threads;
  TrialShape shape;
  u64 first_trial;
  u64 trials;
  u64* displacements;

  static bool suits(const TrialShape& shape) {
    return shape.leaves() == 1 && (shape.sparse ? shape.items <= tuning::most_tiny_items
                                                : shape.cells <= tuning::most_tiny_cells);
  }
  static u64 shared_bytes(const TrialShape& shape) {
    return threads * (shape.sparse ? sizeof(u64) * greater<u64>(shape.items, 1)
                                   : round_up<u64>(shape.cells, 4));
  }

  LINPROBE_KERNEL void operator()(LeafBlock& block) const {
    block.phase([&](int t) {
      const u64 i = u64{block.index()} * threads + t;
      if (i < trials)
        displacements[i] =
            shape.sparse ? sort(block, t, first_trial + i) : count(block, t, first_trial + i);
    });
  }

 private:
  LINPROBE_KERNEL u64 sort(LeafBlock& block, int t, u64 trial) const {
    scalar::SortedHashes sorted{reinterpret_cast<u64*>(block.shared()) + t, threads, 0,
                                shape.cells};
    for_each_hash(scalar::leaf_hasher<scalar::SparseHasher>(shape, trial, 0), shape.items, 0, 1,
                  [&](u64, u64 hash) { sorted.insert(hash); });
    return sorted.steps(sorted.floor());
  }

  LINPROBE_KERNEL u64 count(LeafBlock& block, int t, u64 trial) const {
    const ByteColumn column{block.shared() + t, static_cast<u32>(shape.cells)};
    for (u32 first = 0; first < column.cells; first += 4) column.words[first / 4 * threads] = 0;
    for_each_hash(
        scalar::leaf_hasher<scalar::DenseHasher>(shape, trial, 0), shape.items, 0, 1,
        [&](u64, u32 hash) { column.words[hash / 4 * threads] += 1U << (8 * (hash % 4)); });
    return column.steps(column.map().floor);
  }
};

class DenseLeaf {
 public:
  static u64 shared_bytes(const TrialShape& shape) {
    return greater<u64>(std::bit_ceil(shape.cells_in(0, 1)), u64{4} * leaf_threads);
  }

  /// False if the leaf overflowed.
  LINPROBE_KERNEL bool load(LeafBlock& block, const TrialShape& shape, u64 trial, u64 leaf,
                            u64 items) {
    const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape, trial, leaf);
    cells_ = hasher.cells;
    for (length_bits_ = 2; u32{leaf_threads} << length_bits_ < cells_;) ++length_bits_;
    u32* words = block.shared();
    const u32 length = 1U << length_bits_;
    block.phase([&](int t) {
      for (u32 w = 0; w < length / 4; ++w) words[w * leaf_threads + t] = 0;
    });
    block.phase([&](int t) {
      for_each_hash(hasher, items, t, leaf_threads, [&](u64, u32 hash) {
        atomic_add(&words[(hash & (length - 1)) / 4 * leaf_threads + (hash >> length_bits_)],
                   1U << (8 * (hash % 4)));
      });
    });
    block.phase([&](int t) { before_[t] = column(block, t).map(); });
    const CarryMap whole = block.exclusive_scan(before_, CarryMap{0, 0}, ComposeMaps{});
    floor = whole.floor;
    return whole.drift + cells_ == static_cast<i64>(items);
  }

  LINPROBE_KERNEL u64 steps(LeafBlock& block, u64 carry_in) {
    PerThread<u64, leaf_threads> sums;
    block.phase(
        [&](int t) { sums[t] = column(block, t).steps(before_[t](static_cast<i64>(carry_in))); });
    return block.sum(sums);
  }

  i64 floor;

 private:
  LINPROBE_KERNEL ByteColumn column(LeafBlock& block, int t) const {
    const u32 first = lesser(static_cast<u32>(t) << length_bits_, cells_);
    return {block.shared() + t, lesser(cells_ - first, 1U << length_bits_)};
  }

  u32 cells_;
  int length_bits_;
  PerThread<CarryMap, leaf_threads> before_;
};

/// Hashes stay in registers through CUB's radix sort. Here the scanned maps carry the next free
/// cell: an item with hash h turns f into max(f + 1, h + 1).
template <int keys_per_thread>
class SparseLeaf {
 public:
  static constexpr u64 capacity = u64{keys_per_thread} * leaf_threads;
  static u64 shared_bytes(const TrialShape& /*shape*/) { return 0; }

  LINPROBE_KERNEL bool load(LeafBlock& block, const TrialShape& shape, u64 trial, u64 leaf,
                            u64 items) {
    const auto hasher = scalar::leaf_hasher<scalar::SparseHasher>(shape, trial, leaf);
    cells_ = hasher.cells;
    block.phase([&](int t) {
      LINPROBE_UNROLL
      for (int k = 0; k < keys_per_thread; k += 2) {
        const u32 call = k / 2 * leaf_threads + t;
        keys_[t][k] = keys_[t][k + 1] = cells_;  // No item; it sorts last.
        for_each_hash(hasher, lesser<u64>(items, 2 * call + 2), call, 1, [&](u64 item, u64 hash) {
          if (item % 2 == 0) {
            keys_[t][k] = hash;
          } else {
            keys_[t][k + 1] = hash;
          }
        });
      }
    });
    block.sort(keys_, shape.leaf_bits + 1);
    block.phase([&](int t) {
      before_[t] = {0, 0};
      LINPROBE_UNROLL
      for (const u64 hash : keys_[t]) {
        if (hash < cells_) before_[t] = before_[t].then({1, static_cast<i64>(hash) + 1});
      }
    });
    const i64 next_free = block.exclusive_scan(before_, CarryMap{0, 0}, ComposeMaps{}).floor;
    floor = greater<i64>(next_free - static_cast<i64>(cells_), 0);
    return items <= capacity;
  }

  LINPROBE_KERNEL u64 steps(LeafBlock& block, u64 carry_in) {
    PerThread<u64, leaf_threads> sums;
    block.phase([&](int t) {
      u64 next_free = before_[t](static_cast<i64>(carry_in));
      sums[t] = 0;
      LINPROBE_UNROLL
      for (const u64 hash : keys_[t]) {
        next_free = greater(next_free, hash);
        sums[t] += lesser(next_free++, cells_) - hash;
      }
    });
    return block.sum(sums) + scalar::steps_of_carried(carry_in, cells_);
  }

  i64 floor;

 private:
  u64 cells_;
  PerThread<u64[keys_per_thread], leaf_threads> keys_;
  PerThread<CarryMap, leaf_threads> before_;
};
