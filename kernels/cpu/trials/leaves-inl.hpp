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
#include "cpu/trials/drawn_counts-inl.hpp"
#include "cpu/trials/hashed_items-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// A DenseLeaf is cut into one stretch for each lane, whose length is a power of two. The stretches
/// are padded with cells that are just full, and so pass the carry on unchanged.
class DenseLeaf {
 public:
  explicit DenseLeaf(const TrialShape& shape)
      : shape_(shape), counts_(most_length, shape.bucket), drawer_(shape, most_length) {}

  HWY_NOINLINE void load(u64 trial, u64 leaf, u64 items) {
    if (items > dense_leaf_capacity) throw_leaf_overflow();
    const auto cells = static_cast<u32>(shape_.cells_in(leaf, 1));
    length_ =
        greater<u32>(std::bit_ceil(cells) / Lanes::width, shape_.draws_counts ? cells_at_once : 1);
    padding_ = length_ * Lanes::width - cells;
    counts_.set_length(length_);
    const u32 drawn = shape_.draws_counts ? draw_counts(trial, leaf) : 0;
    const bool keeps_counts = shape_.draws_counts && drawn <= items;
    if (!keeps_counts) counts_.clear();
    const int length_bits = std::countr_zero(length_);
    const Word in_stretch = Lanes::splat(~(length_ - 1));
    ItemCounter counter(shape_, leaf, counts_);
    counter.count(trial, static_cast<u32>(items) - (keeps_counts ? drawn : 0), [&](Word cell) {
      return Lanes::plus(Lanes::shift_left(Lanes::and_not(in_stretch, cell), lane_bits),
                         Lanes::shift_right(cell, length_bits));
    });
    counter.flush();
    for_each_padding_cell([](u8& surplus) { surplus = 0; });
    summarize(items);
  }

  [[nodiscard]] u64 carry_out() const { return carry_out_; }
  [[nodiscard]] const CellCounts& counts() const { return counts_; }
  [[nodiscard]] const CarryMap& map_of_stretch(int lane) const { return maps_[lane]; }
  [[nodiscard]] u32 padding() const { return padding_; }

  [[nodiscard]] u64 steps(u64 carry_in) const {
    // A carry above a stretch's room never falls to zero in it, so the excess adds the same
    // amount to every cell. The rest is below 2^18 in each of at most 2^14 cells, so its sum fits
    // the 32 bits of a lane.
    u32 words[Lanes::width];
    u64 total = 0;
    auto carry = static_cast<i64>(carry_in);
    for (int lane = 0; lane < Lanes::width; ++lane) {
      words[lane] = static_cast<u32>(lesser<i64>(carry, stretch_room()));
      total += static_cast<u64>(carry - words[lane]) * length_;
      carry = maps_[lane](carry);
    }
    Lanes::store(words, counts_.sum_of_carries(Lanes::load(words)));
    for (const u32 sum : words) total += sum;
    return total - static_cast<u64>(carry) * padding_;
  }

 private:
  static constexpr u32 most_length =
      greater<u32>((1U << dense_leaf_bits) / Lanes::width, cells_at_once);

  [[nodiscard]] i64 stretch_room() const { return static_cast<i64>(length_ * shape_.bucket); }

  template <class Visit>
  void for_each_padding_cell(const Visit& visit) {
    u8* const counts = counts_.bytes();
    const u32 length = length_;
    const int length_bits = std::countr_zero(length);
    for (u32 cell = length * Lanes::width - padding_; cell < length * Lanes::width; ++cell)
      visit(counts[(cell & (length - 1)) * Lanes::width + (cell >> length_bits)]);
  }

  /// Draws the counts of all cells, and returns their sum without those of the padding.
  u32 draw_counts(u64 trial, u64 leaf) {
    u32 drawn = Lanes::sum(drawer_.draw(
        counts_, {.trial = trial, .leaf = static_cast<u32>(leaf), .cells_per_lane = length_}));
    for_each_padding_cell([&](u8 surplus) { drawn -= static_cast<u8>(surplus + 1); });
    return drawn;
  }

  void summarize(u64 items) {
    Word floors;
    Word counted;
    counts_.scan(floors, counted);
    if (Lanes::sum(counted) != items + padding_ * shape_.bucket) throw_leaf_overflow();
    u32 words[2][Lanes::width];
    Lanes::store(words[0], counted);
    Lanes::store(words[1], floors);
    i64 carry = 0;
    for (int lane = 0; lane < Lanes::width; ++lane) {
      maps_[lane] = {i64{words[0][lane]} - stretch_room(), words[1][lane]};
      carry = maps_[lane](carry);
    }
    carry_out_ = carry;
  }

  const TrialShape& shape_;
  CellCounts counts_;
  CountDrawer drawer_;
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
