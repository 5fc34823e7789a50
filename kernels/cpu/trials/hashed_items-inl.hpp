// Draws the hashes of core/trials/hashes.hpp in SIMD lanes, and counts them in a dense leaf.
#if defined(LINPROBE_HASHED_ITEMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_HASHED_ITEMS_INL
#undef LINPROBE_HASHED_ITEMS_INL
#else
#define LINPROBE_HASHED_ITEMS_INL
#endif

#include <utility>

#include "core/trials/hashes.hpp"
#include "cpu/trials/cell_counts-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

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

/// An ItemCounter hashes items, with consecutive calls in its lanes, and adds them to their cells.
/// The counts are complete only after flush().
class ItemCounter {
 public:
  ItemCounter(const TrialShape& shape, u64 leaf, const CellCounts& counts)
      : shape_(shape),
        hasher_(scalar::leaf_hasher<scalar::DenseHasher>(shape, 0, leaf)),
        counts_(counts) {}

  /// Counts the first `items` items of the leaf in a trial. `index_of` takes a vector of cells to
  /// their indices in the counts.
  template <class IndexOf>
  LINPROBE_KERNEL void count(u64 trial, u32 items, const IndexOf& index_of) {
    const Source source{shape_.seed, trial, hasher_.source.node, Source::hashes};
    const u32 group = hasher_.items_per_call * Lanes::width;
    for (u32 item = 0, call = 0; item < items; item += group, call += Lanes::width) {
      if (waiting_ + group > index_batch) flush();
      const auto redraw = [&](u32 lane, u32 i) {
        return hash_alone(shape_, trial, source.node, item + 4 * lane + i);
      };
      const RandomWords random = source.calls(call, 0);
      u32* next = indices_ + waiting_;
      if (items - item >= group) {
        for_each_cell(random, hasher_, redraw, [&](u32 i, Word cells) {
          Lanes::store(next + i * Lanes::width, index_of(cells));
        });
        waiting_ += group;
        continue;
      }
      // Item i of a lane's call exists if more than i items are left for that call.
      const Word before =
          Lanes::low_product(Lanes::ascending(0), Lanes::splat(hasher_.items_per_call));
      const Word left = Lanes::positive_part(Lanes::minus(Lanes::splat(items - item), before));
      for_each_cell(random, hasher_, redraw, [&](u32 i, Word cells) {
        next += Lanes::store_marked(next, index_of(cells), left, Lanes::splat(i));
      });
      waiting_ += items - item;
    }
  }

  void flush() { counts_.add(indices_, std::exchange(waiting_, 0)); }

 private:
  HWY_ALIGN u32 indices_[index_batch];
  const TrialShape& shape_;
  const scalar::DenseHasher hasher_;
  const CellCounts& counts_;
  u32 waiting_ = 0;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
