// Blocked convolutions of power series, on top of block_operations-inl.hpp.
//
// With block length B, window w of a kernel is its terms from (w - 1)B to (w + 1)B. Block t of
// a product is the upper half of the cyclic sum over s of window t - s times block s of the data,
// so each window and each block is transformed once and each result is transformed back once.
// The inverse transform leaves out its factor 1/2B. So a product comes out 2B times too large,
// and a quotient or a solution, which make up for that at no cost, 2B times too small.
//
// BlockOperations works on one point in each lane. It has:
//   each(count, f)                      f(i) for all i < count
//   transform<half>(from, spectra, i)   2B elements, or B of them and zeros, into slot i
//   multiply(to, windows, data, t, first, end)   2B times block t, summed over s in [first, end)
//   multiply_within(to, from, taps, count)       a product of two blocks, up to term `count`
//   multiply_across(to, from, taps)     2B times the sums of from_i taps_{j-i} over a block of i
//   solve(y, count, taps, weights)      y_j = weights_j (y_j / 2B + sum_{k>0} taps_k y_{j-k})
//   dot(a, b, count)                    the sum of a[i] b[-i], for emit() alone
//   stopped()                           whether to give up
//   emit(to, stride, value)             lane i to to[i stride]
// Every term of a series is below p, even past its end, as a transform mixes them all.
#if defined(LINPROBE_CONVOLUTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_CONVOLUTION_INL
#undef LINPROBE_CONVOLUTION_INL
#else
#define LINPROBE_CONVOLUTION_INL
#endif

#include "cpu/tables/block_operations-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Transforms the windows from `first`, which is 0 or 1, up to but not including `end`.
/// The kernel has one block fewer than `windows` has slots, and is zero outside them.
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

/// Writes 2B times the blocks [first, end) of a product. The data end with their last slot.
template <int block>
LINPROBE_KERNEL void multiply_blocks(const BlockOperations<block>& operations, u32* to,
                                     Spectra windows, Spectra data, int first, int end) {
  for (int t = first; t < end; ++t) {
    operations.multiply(element(to, (t - first) * block), windows, data, t,
                        greater(0, t + 1 - windows.slots), lesser(t + 1, data.slots));
  }
}

/// Writes 2B times the sums that block t of y receives from the blocks before it.
template <int block>
LINPROBE_KERNEL void carry_into_block(const BlockOperations<block>& operations, u32* y, int t,
                                      Spectra windows, Spectra spectra) {
  operations.template transform<Half::lower>(element(y, (t - 1) * block), spectra, t - 1);
  operations.multiply(element(y, t * block), windows, spectra, t, greater(0, t + 1 - windows.slots),
                      t);
}

/// Solves y_0 = 1/2B and y_j = weights_j sum_{k>0} taps_k y_{j-k}, for j < length.
/// `spectra` receives every block but the last.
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

/// A series 1 - K to divide by. With the first block of its inverse, no term of a quotient waits
/// for another of the same block.
struct Divisor {
  Spectra windows;     ///< Of K, from window 1 on.
  const u32* inverse;  ///< The first block of 1 / (2B (1 - K)).
};

/// Finds y = source / (2B divisor) up to term `length`. The source is zero
/// from block `source_blocks` on. `spectra` receives every block but the last.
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
