// Draws the items of one leaf, dense or sparse, and finds the steps that they take for any carry
// into it.
#if defined(LINPROBE_LEAVES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LEAVES_INL
#undef LINPROBE_LEAVES_INL
#else
#define LINPROBE_LEAVES_INL
#endif

#include <utility>

#include "core/trials/counter.hpp"
#include "cpu/trials/hashed_items-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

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
