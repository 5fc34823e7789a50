// Counts the items of each cell and scans the counts, on the CPU. If X_i items hash to cell i, the
// carry out of it is c_i = max(c_{i-1} + X_i - 1, 0), and the total displacement is the sum of the
// carries.
#if defined(LINPROBE_LEAVES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LEAVES_INL
#undef LINPROBE_LEAVES_INL
#else
#define LINPROBE_LEAVES_INL
#endif

#include <cstring>
#include <utility>

#include "core/trials/counter.hpp"
#include "core/trials/hashes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

inline constexpr int lane_bits = std::countr_zero(u32{Lanes::width});

/// CellCounts has one byte for each cell of several stretches. There is a stretch for each lane,
/// and they are scanned side by side.
class CellCounts {
 public:
  explicit CellCounts(u64 length) : counts_(length * Lanes::width) {}

  void clear(u32 length) {
    length_ = length;
    std::memset(counts_.data(), 0, std::size_t{length} * Lanes::width);
  }

  /// Counts an item at each index, which is cell * width + stretch.
  LINPROBE_KERNEL void add(const u32* indices, u64 count) const {
    u8* counts = counts_.data();
    u64 i = 0;
    for (; i + 16 <= count; i += 16) {
      // Loads limit the speed of this loop, so each load fetches two indices.
      LINPROBE_UNROLL
      for (u64 j = 0; j < 16; j += 2) {
        u64 two = 0;
        std::memcpy(&two, indices + i + j, sizeof two);
        ++counts[static_cast<u32>(two)];
        ++counts[two >> 32];
      }
    }
    for (; i < count; ++i) ++counts[indices[i]];
  }

  [[nodiscard]] u32 length() const { return length_; }
  [[nodiscard]] LINPROBE_KERNEL Word at(u32 cell) const {
    return Lanes::load_bytes(counts_.data() + std::size_t{cell} * Lanes::width);
  }

  /// Sets `floors` to the carry out of each stretch when none comes in, and `items` to the number
  /// of its items.
  void scan(Word& floors, Word& items) const {
    Word carry = Lanes::splat(0);
    Word total = carry;
    LINPROBE_UNROLL
    for (u32 i = 0; i < length_; ++i) {
      const Word here = at(i);
      total = Lanes::plus(total, here);
      carry = step(carry, here);
    }
    floors = carry;
    items = total;
  }

  [[nodiscard]] Word sum_of_carries(Word carry) const {
    Word total = Lanes::splat(0);
    LINPROBE_UNROLL
    for (u32 i = 0; i < length_; ++i) {
      carry = step(carry, at(i));
      total = Lanes::plus(total, carry);
    }
    return total;
  }

 private:
  LINPROBE_KERNEL static Word step(Word carry, Word here) {
    return Lanes::positive_part(Lanes::plus(carry, Lanes::minus(here, Lanes::splat(1))));
  }

  Buffer<u8> counts_;
  u32 length_ = 0;
};

/// Returns the cell of one item, by scalar code. It is only for leaves that can reject words, whose
/// calls serve four items.
HWY_NOINLINE inline u32 hash_alone(const TrialShape& shape, u64 trial, u64 leaf, u64 item) {
  const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape, trial, leaf);
  return hasher.hash(item, hasher.source.calls(static_cast<u32>(item / 4), 0));
}

/// Calls visit(i, cells) for each i, where `cells` has the cell of item i of each lane's call. If a
/// word must be rejected, which is rare, `redraw(lane, i)` gives the cells instead.
template <class Redraw, class Visit>
LINPROBE_KERNEL void for_each_cell(const RandomWords& random, const scalar::DenseHasher& hasher,
                                   const Redraw& redraw, const Visit& visit) {
  if (hasher.threshold == 0) {
    const int spare_bits = 16 - std::countr_zero(hasher.cells);
    const Word above_cells = Lanes::splat(0U - hasher.cells);
    LINPROBE_UNROLL
    for (u32 i = 0; i < 4; ++i) {
      const Word shifted = Lanes::shift_right(random.word[i], spare_bits);
      visit(i, Lanes::shift_right(shifted, 16));
      visit(i + 4, Lanes::and_not(above_cells, shifted));
    }
    return;
  }
  LINPROBE_UNROLL
  for (u32 i = 0; i < 4; ++i) {
    const Lanes::Wide product = Lanes::uniform_product(random.word[i], Lanes::splat(hasher.cells));
    Word cells = Lanes::high(product);
    if (HWY_UNLIKELY(Lanes::any_below(Lanes::low(product), Lanes::splat(hasher.threshold)))) {
      u32 redrawn[Lanes::width];
      for (u32 lane = 0; lane < Lanes::width; ++lane) redrawn[lane] = redraw(lane, i);
      cells = Lanes::load(redrawn);
    }
    visit(i, cells);
  }
}

/// Indices pass from the vector units to the scalar ones through a buffer of this many words.
constexpr u32 index_batch = 16 * Lanes::width;

/// LaneTables runs a small table in each lane. The lanes take consecutive trials from `first`,
/// which must be a multiple of their number.
class LaneTables {
 public:
  explicit LaneTables(const TrialShape& shape) : shape_(shape), counts_(shape.cells) {}

  HWY_NOINLINE void run(u64 first, u32* displacements) {
    const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape_, first, 0);
    const Source source{shape_.seed, first, 0, Source::hashes};
    const auto items = static_cast<u32>(shape_.items);
    counts_.clear(hasher.cells);
    HWY_ALIGN u32 indices[index_batch];
    for (u32 item = 0, call = 0; item < items;) {
      const u32 batch = lesser<u32>(items - item, index_batch / Lanes::width);
      for (u32 done = 0; done < batch; done += hasher.items_per_call) {
        for_each_cell(
            source.trials(call++), hasher,
            [&](u32 lane, u32 i) { return hash_alone(shape_, first + lane, 0, item + done + i); },
            [&](u32 i, Word cells) {
              Lanes::store(indices + (done + i) * Lanes::width,
                           Lanes::plus(Lanes::shift_left(cells, lane_bits), Lanes::ascending(0)));
            });
      }
      counts_.add(indices, u64{batch} * Lanes::width);
      item += batch;
    }
    Word wrapped;
    Word counted;
    counts_.scan(wrapped, counted);
    if (Lanes::any_below(counted, Lanes::splat(items))) throw_leaf_overflow();
    Lanes::store(displacements, counts_.sum_of_carries(wrapped));
  }

 private:
  const TrialShape& shape_;
  CellCounts counts_;
};

/// A DenseLeaf is cut into one stretch for each lane. The stretches are padded with cells that hold
/// one item each, and so pass the carry on unchanged.
class DenseLeaf {
 public:
  explicit DenseLeaf(const TrialShape& shape)
      : shape_(shape), counts_((u64{1} << dense_leaf_bits) / Lanes::width) {}

  HWY_NOINLINE void load(u64 trial, u64 leaf, u64 items) {
    if (items > dense_leaf_capacity) throw_leaf_overflow();
    const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape_, trial, leaf);
    const Source source{shape_.seed, trial, static_cast<u32>(leaf), Source::hashes};
    length_ = greater<u32>(std::bit_ceil(hasher.cells) / Lanes::width, 1);
    padding_ = length_ * Lanes::width - hasher.cells;
    counts_.clear(length_);
    const int length_bits = std::countr_zero(length_);
    const Word in_stretch = Lanes::splat(~(length_ - 1));
    const auto index_of = [&](Word cells) {
      return Lanes::plus(Lanes::shift_left(Lanes::and_not(in_stretch, cells), lane_bits),
                         Lanes::shift_right(cells, length_bits));
    };
    HWY_ALIGN u32 indices[index_batch];
    const u32 per_call = hasher.items_per_call;
    const u32 group = per_call * Lanes::width;
    for (u32 item = 0, call = 0; item < items; item += index_batch) {
      const u32 batch = lesser<u32>(static_cast<u32>(items) - item, index_batch);
      for (u32 done = 0; done < batch; done += group, call += Lanes::width) {
        for_each_cell(
            source.calls(call, 0), hasher,
            [&](u32 lane, u32 i) {
              return hash_alone(shape_, trial, leaf, item + done + 4 * lane + i);
            },
            [&](u32 i, Word cells) {
              Lanes::store(indices + done + i * Lanes::width, index_of(cells));
            });
      }
      // The indices are not in the order of their items. That matters only in a last, partial group
      // of calls, of which just the items that exist are counted.
      const u32 whole = batch & (0U - group);
      counts_.add(indices, whole);
      for (u32 i = whole, lane = 0; i < batch; ++lane) {
        for (u32 k = 0; k < per_call && i < batch; ++k, ++i)
          counts_.add(indices + whole + k * Lanes::width + lane, 1);
      }
    }
    for (u32 i = 0; i < padding_; i += Lanes::width) {
      Lanes::store(indices, index_of(Lanes::ascending(hasher.cells + i)));
      counts_.add(indices, lesser<u32>(Lanes::width, padding_ - i));
    }
    summarize(items);
  }

  [[nodiscard]] u64 carry_out() const { return carry_out_; }
  [[nodiscard]] const CellCounts& counts() const { return counts_; }
  [[nodiscard]] const CarryMap& map_of_stretch(int lane) const { return maps_[lane]; }
  [[nodiscard]] u32 padding() const { return padding_; }

  [[nodiscard]] u64 steps(u64 carry_in) const {
    // A carry above a stretch's length never falls to zero in it, so the excess adds the same
    // amount to every cell. The rest is below 2^18 in each of at most 2^14 cells, so its sum fits
    // the 32 bits of a lane.
    u32 words[Lanes::width];
    u64 total = 0;
    auto carry = static_cast<i64>(carry_in);
    for (int lane = 0; lane < Lanes::width; ++lane) {
      words[lane] = static_cast<u32>(lesser<i64>(carry, length_));
      total += static_cast<u64>(carry - words[lane]) * length_;
      carry = maps_[lane](carry);
    }
    Lanes::store(words, counts_.sum_of_carries(Lanes::load(words)));
    for (const u32 sum : words) total += sum;
    return total - static_cast<u64>(carry) * padding_;
  }

 private:
  void summarize(u64 items) {
    Word floors;
    Word counted;
    counts_.scan(floors, counted);
    if (Lanes::sum(counted) != items + padding_) throw_leaf_overflow();
    u32 words[2][Lanes::width];
    Lanes::store(words[0], counted);
    Lanes::store(words[1], floors);
    i64 carry = 0;
    for (int lane = 0; lane < Lanes::width; ++lane) {
      maps_[lane] = {i64{words[0][lane]} - length_, words[1][lane]};
      carry = maps_[lane](carry);
    }
    carry_out_ = carry;
  }

  const TrialShape& shape_;
  CellCounts counts_;
  u32 length_ = 0;
  u32 padding_ = 0;
  u64 carry_out_ = 0;
  CarryMap maps_[Lanes::width] = {};
};

/// A SparseLeaf sorts its hashes, first into buckets that hold about half an item each, and then by
/// insertion.
class SparseLeaf {
 public:
  explicit SparseLeaf(const TrialShape& shape)
      : shape_(shape),
        drawn_(sparse_leaf_capacity),
        bucketed_(sparse_leaf_capacity),
        ordered_(sparse_leaf_capacity),
        starts_(4 * sparse_leaf_capacity + 1) {}

  HWY_NOINLINE void load(u64 trial, u64 leaf, u64 items) {
    if (items > sparse_leaf_capacity) throw_leaf_overflow();
    const auto hasher = scalar::leaf_hasher<scalar::SparseHasher>(shape_, trial, leaf);
    const Source source{shape_.seed, trial, static_cast<u32>(leaf), Source::hashes};
    for (u32 item = 0; item < items; item += 2 * Lanes::width) {
      const RandomWords random = source.calls(item / 2, 0);
      u32 words[4][Lanes::width];
      LINPROBE_UNROLL
      for (int w = 0; w < 4; ++w) Lanes::store(words[w], random.word[w]);
      for (u32 lane = 0; lane < Lanes::width && item + 2 * lane < items; ++lane) {
        const scalar::RandomWords call{
            {words[0][lane], words[1][lane], words[2][lane], words[3][lane]}};
        const u64 even = u64{2} * (item / 2 + lane);
        drawn_[even] = hasher.hash(even, call);
        drawn_[even + 1] = hasher.hash(even + 1, call);
      }
    }
    const int shift =
        greater(int(std::bit_width(hasher.cells - 1)) - int(std::bit_width(2 * items)), 0);
    const u64 buckets = ((hasher.cells - 1) >> shift) + 1;
    std::fill_n(starts_.begin(), buckets + 1, 0);
    for (u64 i = 0; i < items; ++i) ++starts_[(drawn_[i] >> shift) + 1];
    for (u64 bucket = 1, below = 0; bucket < buckets; ++bucket)
      starts_[bucket] = below += starts_[bucket];
    for (u64 i = 0; i < items; ++i) bucketed_[starts_[drawn_[i] >> shift]++] = drawn_[i];
    scalar::SortedHashes sorted{ordered_.data(), 1, 0, hasher.cells};
    for (u64 i = 0; i < items; ++i) sorted.insert(bucketed_[i]);
    sorted_ = sorted;
  }

  [[nodiscard]] u64 carry_out() const { return sorted_.carry_out(); }
  [[nodiscard]] u64 steps(u64 carry_in) const { return sorted_.steps(carry_in); }
  [[nodiscard]] const scalar::SortedHashes& sorted() const { return sorted_; }
  /// Returns the hashes in the order of their items.
  [[nodiscard]] const u64* drawn() const { return drawn_.data(); }

 private:
  const TrialShape& shape_;
  std::vector<u64> drawn_;
  std::vector<u64> bucketed_;
  std::vector<u64> ordered_;
  std::vector<std::uint16_t> starts_;
  scalar::SortedHashes sorted_{};
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
