// Transforms of length 2B, and sums of cyclic products by way of them. One thread runs them, with a
// different series in each lane, so lanes never exchange values. An element is one term for all
// lanes. Every input and output is below p.
//
// For a transform, the 2B elements are laid out in rows of `row_length`, and it takes two passes
// that each work in registers. The first pass takes one column at a time through the top levels.
// After it, row k is node k of the tree in levels-inl.hpp. The second pass takes one row at a time
// through the remaining levels. With B = 16, for example, there are 4 rows of 8: two levels run
// down each column, and three along each row. The inverse makes the passes in the other order.
#if defined(LINPROBE_BLOCK_TRANSFORMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_BLOCK_TRANSFORMS_INL
#undef LINPROBE_BLOCK_TRANSFORMS_INL
#else
#define LINPROBE_BLOCK_TRANSFORMS_INL
#endif

#include "cpu/tables/levels-inl.hpp"
#include "cpu/tables/sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Room for `slots` transforms of length 2B. It holds row 0 of every slot, then row 1 of every
/// slot, and so on. So the sum of products for one row reads consecutive memory, and its results go
/// straight into the first pass of the inverse transform.
struct Spectra {
  u32* words;
  int slots;
};

/// These are spectra that are the same in every lane, so that an element is a single word.
struct UniformSpectra {
  const u32* words;
  int slots;
};

template <int block>
class BlockTransforms {
 public:
  const Field field;

  /// Each array has the twiddles of at least B nodes, as split_roots() gives them.
  BlockTransforms(const Modulus& modulus, const Twiddle* roots, const Twiddle* inverse_roots)
      : field(Field::of(modulus)), roots_(roots), inverse_roots_(inverse_roots) {}

  /// Transforms 2B elements into a slot. Unless `half` is both, `from` has only the B elements of
  /// that half.
  template <Half half>
  HWY_NOINLINE void transform(const u32* from, Spectra spectra, int slot) const {
    const Field f = field;  // A local copy stays in registers across stores.
    const Twiddle* roots = roots_;
    Word tile[rows][row_length];
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) {
        const int source = half == Half::upper ? row - rows / 2 : row;
        const bool zero = half != Half::both && (source < 0 || source >= rows / 2);
        v[row] = zero ? Lanes::splat(0) : Lanes::load(element(from, source * row_length + column));
      }
      forward_levels<rows, true, half>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) tile[row][column] = v[row];
    }
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) v[i] = tile[row][i];
      forward_levels<row_length, false>(f, v, roots, row);
      u32* to = term_of(spectra, row, slot, 0);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) Lanes::store(element(to, i), f.trim(f.trim_twice(v[i])));
    }
  }

  /// Writes 2B times the upper half of a sum of cyclic products to `to`. The sum is over s in
  /// [first, end), of the window in slot t - s times the data in slot s.
  template <class Windows>
  HWY_NOINLINE void multiply(u32* to, Windows windows, Spectra data, int t, int first,
                             int end) const {
    const Field f = field;
    const Twiddle* roots = inverse_roots_;
    Word tile[rows][row_length];
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; i += sums_in_registers) {
        sum_products<row_length>(f, term_of(windows, row, t - first, i),
                                 term_of(data, row, first, i), end - first, &v[i]);
      }
      inverse_levels<row_length, false>(f, v, roots, row);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) tile[row][i] = v[i];
    }
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) v[row] = tile[row][column];
      inverse_levels<rows, true>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows / 2; ++row) {
        // This is the root's level. Its differences are the upper half, and its sums are not
        // needed.
        const Word upper = Lanes::minus(v[row], v[row + rows / 2]);
        Lanes::store(element(to, row * row_length + column), f.trim(f.lift_twice(upper)));
      }
    }
  }

 private:
  /// The values of a row or a column are meant to stay in registers, so neither has more than 16.
  /// Only the CRT's largest blocks, with columns of 32, go past that.
  static constexpr int row_length = block > 64 ? 16 : 8;
  static constexpr int rows = 2 * block / row_length;

  /// These return the address of element i in one row of a slot.
  LINPROBE_KERNEL static u32* term_of(Spectra spectra, int row, int slot, int i) {
    return element(spectra.words, (row * spectra.slots + slot) * row_length + i);
  }
  LINPROBE_KERNEL static UniformTerms term_of(UniformSpectra spectra, int row, int slot, int i) {
    return {spectra.words + std::ptrdiff_t{row * spectra.slots + slot} * row_length + i};
  }

  const Twiddle* roots_;
  const Twiddle* inverse_roots_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
