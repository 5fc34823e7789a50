// Draws the hashes of core/trials/hashes.hpp in SIMD lanes, for the items of a dense leaf.
#if defined(LINPROBE_HASHED_ITEMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_HASHED_ITEMS_INL
#undef LINPROBE_HASHED_ITEMS_INL
#else
#define LINPROBE_HASHED_ITEMS_INL
#endif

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

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
