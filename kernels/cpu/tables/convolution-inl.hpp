// Products, quotients and recurrences of power series, in blocks of B terms. The operations on
// single blocks are in block_operations-inl.hpp.
//
// Call one factor of a product the taps and the other the data. Window j of the taps is their
// blocks j - 1 and j together, where a missing block is zero. The upper half of the cyclic product,
// of length 2B, of window t - s with block s of the data is exactly what that block adds to block t
// of the product. For example, with B = 2, the window (a0, a1, a2, a3) and the block (y0, y1, 0, 0)
// have the upper half (a2 y0 + a1 y1, a3 y0 + a2 y1).
//
// The sum over s is taken on the frequencies. So each window and each block of the data is
// transformed once, and each block of the result is transformed back once.
//
// A convolution is online if the data are its own earlier results, as in a division or in
// recurrence (2.4). Block t then first collects what the blocks before it contribute, through the
// windows from 1 on. What its own terms contribute to each other is added term by term.
//
// The inverse transform leaves out its factor 1/2B, so a product comes out 2B times too large. An
// online convolution takes that factor out of each block's sums, in a multiplication that it needs
// anyway. Its source goes through the same multiplication, so its result is 2B times too small.
// series-inl.hpp keeps account of these factors.
//
// Every term of a block must be below p, even one past the end of its series, because a transform
// mixes them all.
#if defined(LINPROBE_CONVOLUTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_CONVOLUTION_INL
#undef LINPROBE_CONVOLUTION_INL
#else
#define LINPROBE_CONVOLUTION_INL
#endif

#include "cpu/tables/block_operations-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Transforms the windows of `taps` from number `first`, which is 0 or 1, up to but not including
/// `end`. The taps have one block fewer than `windows` has slots, and count as zero outside those.
template <int block>
LINPROBE_KERNEL void transform_windows(const BlockOperations<block>& operations, const u32* kernel,
                                       Spectra windows, int first, int end) {
  if (first == 0) operations.template transform<Half::upper>(kernel, windows, 0);
  for (int w = 1; w < lesser(end, windows.slots); ++w) {
    const u32* from = element(kernel, (w - 1) * block);
    if (w + 1 < windows.slots) {
      operations.template transform<Half::both>(from, windows, w);
    } else {
      operations.template transform<Half::lower>(from, windows, w);
    }
  }
}

/// Writes 2B times the blocks [first, end) of a product to `to`. The data count as zero past their
/// last slot.
template <int block>
LINPROBE_KERNEL void multiply_blocks(const BlockOperations<block>& operations, u32* to,
                                     Spectra windows, Spectra data, int first, int end) {
  for (int t = first; t < end; ++t) {
    operations.multiply(element(to, (t - first) * block), windows, data, t,
                        greater(0, t + 1 - windows.slots), lesser(t + 1, data.slots));
  }
}

/// Transforms block t - 1 of y, which has just been finished. Then it overwrites block t with 2B
/// times the sums that this block receives from all the blocks before it.
template <int block>
LINPROBE_KERNEL void carry_into_block(const BlockOperations<block>& operations, u32* y, int t,
                                      Spectra windows, Spectra spectra) {
  operations.template transform<Half::lower>(element(y, (t - 1) * block), spectra, t - 1);
  operations.multiply(element(y, t * block), windows, spectra, t, greater(0, t + 1 - windows.slots),
                      t);
}

/// Solves y_j = weights_j sum_{k>0} taps_k y_{j-k} for j < length, starting from y_0 = weights_0 /
/// 2B. `windows` are those of the taps, and are needed only if there are several blocks. `spectra`
/// receives the transform of every block of y but the last.
template <int block>
LINPROBE_KERNEL void solve_online(const BlockOperations<block>& operations, u32* y, int length,
                                  const u32* taps, Spectra windows, WideFactors weights,
                                  Spectra spectra) {
  operations.each(block, [&](int j) {
    Lanes::store(element(y, j), j == 0 ? operations.field.one : Lanes::splat(0));
  });
  for (int t = 0; t * block < length; ++t) {
    if (t > 0) carry_into_block(operations, y, t, windows, spectra);
    operations.solve(element(y, t * block), lesser(block, length - t * block), taps,
                     weights.from(t * block));
  }
}

/// A series L with the constant term 1, prepared for divisions.
struct Divisor {
  Spectra windows;     ///< The windows of 1 - L, from window 1 on.
  const u32* inverse;  ///< The first block of 1 / (2B L).
};

/// Finds the first `length` terms of y = source / (2B L). The source counts as zero from block
/// `source_blocks` on. `spectra` receives the transform of every block of y but the last.
///
/// For each block, the source plus what the earlier blocks contribute is L times that block, up to
/// order B. So one product with the first block of 1/L finishes it, and no term waits for another.
template <int block>
LINPROBE_KERNEL void divide_online(const BlockOperations<block>& operations, u32* y, int length,
                                   const u32* source, int source_blocks, Divisor divisor,
                                   Spectra spectra) {
  for (int t = 0; t * block < length; ++t) {
    u32* current = element(y, t * block);
    if (t > 0) carry_into_block(operations, y, t, divisor.windows, spectra);
    if (t > 0 && t < source_blocks) {
      const u32* added = element(source, t * block);
      operations.each(block, [=, field = operations.field](int j) {
        Lanes::store(element(current, j),
                     field.add(Lanes::load(element(current, j)), Lanes::load(element(added, j))));
      });
    }
    operations.multiply_within(current, t > 0 ? current : source, divisor.inverse,
                               lesser(block, length - t * block));
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
