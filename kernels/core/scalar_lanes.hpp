// The lane operations with a single lane: one GPU thread, or a CPU without SIMD.
// cpu/simd_lanes-inl.hpp gives the same operations on Highway vectors.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

struct ScalarLanes {
  using Word = u32;
  using Wide = u64;
  /// A word laid out for products, which pays when it enters several.
  using Factor = u32;
  static constexpr int width = 1;

  LINPROBE_ANYWHERE static Word splat(u32 a) { return a; }
  LINPROBE_ANYWHERE static Word load(const u32* from) { return *from; }
  LINPROBE_ANYWHERE static void store(u32* to, Word a) { *to = a; }
  LINPROBE_ANYWHERE static Word plus(Word a, Word b) { return a + b; }
  LINPROBE_ANYWHERE static Word minus(Word a, Word b) { return a - b; }
  LINPROBE_ANYWHERE static Word min(Word a, Word b) { return lesser(a, b); }
  LINPROBE_ANYWHERE static Word low_product(Word a, Word b) { return a * b; }

  /// first, first + 1, ... in the lanes.
  LINPROBE_ANYWHERE static Word ascending(u32 first) { return first; }
  LINPROBE_ANYWHERE static Word load_bytes(const u8* from) { return *from; }
  LINPROBE_ANYWHERE static Word xor3(Word a, Word b, Word c) { return a ^ b ^ c; }
  LINPROBE_ANYWHERE static Word majority(Word a, Word b, Word c) { return (a & b) | ((a | b) & c); }
  LINPROBE_ANYWHERE static Word and_not(Word mask, Word a) { return ~mask & a; }
  LINPROBE_ANYWHERE static Word shift_left(Word a, int bits) { return a << bits; }
  LINPROBE_ANYWHERE static Word shift_right(Word a, int bits) { return a >> bits; }
  /// max(a, 0), with a taken as signed.
  LINPROBE_ANYWHERE static Word positive_part(Word a) { return greater(static_cast<i32>(a), 0); }
  LINPROBE_ANYWHERE static bool any_below(Word a, Word b) { return a < b; }
  LINPROBE_ANYWHERE static u32 sum(Word a) { return a; }
  LINPROBE_ANYWHERE static Word bit_count(Word a) {
#ifdef __CUDA_ARCH__
    return __popc(a);
#else
    return __builtin_popcount(a);
#endif
  }

  LINPROBE_ANYWHERE static Wide wide_zero() { return 0; }
  LINPROBE_ANYWHERE static Wide product(Word a, Word b) { return u64{a} * b; }
  LINPROBE_ANYWHERE static Factor load_factor(const u32* from) { return *from; }
  LINPROBE_ANYWHERE static Factor factor(Word a) { return a; }
  LINPROBE_ANYWHERE static Factor uniform_factor(Word uniform) { return uniform; }
  LINPROBE_ANYWHERE static Wide factor_product(Factor a, Factor b) { return u64{a} * b; }
  LINPROBE_ANYWHERE static void multiply_add(Wide& sum, Factor a, Factor b) { sum += u64{a} * b; }
  /// The product with a word that is the same in every lane.
  LINPROBE_ANYWHERE static Wide uniform_product(Word a, Word uniform) { return u64{a} * uniform; }
  LINPROBE_ANYWHERE static Wide times_low(Wide a, Word uniform) { return u64{low(a)} * uniform; }
  LINPROBE_ANYWHERE static Wide times_high(Wide a, Word uniform) { return u64{high(a)} * uniform; }
  LINPROBE_ANYWHERE static Wide wide_plus(Wide a, Wide b) { return a + b; }
  LINPROBE_ANYWHERE static Wide wide_minus(Wide a, Wide b) { return a - b; }
  LINPROBE_ANYWHERE static Word high(Wide a) { return static_cast<u32>(a >> 32); }
  LINPROBE_ANYWHERE static Word low(Wide a) { return static_cast<u32>(a); }

  /// Subtracts `bound` from the high word unless that would make it negative.
  LINPROBE_ANYWHERE static Wide trim_high(Wide a, Word bound) {
    return (u64{lesser(high(a), high(a) - bound)} << 32) | low(a);
  }

  /// Moves the high word of `a` into `overflow`.
  LINPROBE_ANYWHERE static void spill(Wide& a, Wide& overflow) {
    overflow += high(a);
    a = low(a);
  }
};

}  // namespace linprobe::kernels
