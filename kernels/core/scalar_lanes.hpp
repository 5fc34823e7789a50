// The operations that the kernels apply to all lanes of a vector at once, here for a single lane:
// one thread of a GPU, or a CPU without SIMD. This file is their reference, and cpu/lanes-inl.hpp
// implements the same operations on Highway's vectors.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

/// A byte times this is a word that has that byte in all four places.
inline constexpr u32 each_byte = 0x01010101;

struct ScalarLanes {
  /// A Word has 32 bits in each lane, and a Wide has 64. Their sums and differences wrap around.
  using Word = u32;
  using Wide = u64;
  /// A Word that is laid out for 64-bit products. In SIMD that takes a shuffle, which a Factor pays
  /// only once however many products it enters.
  using Factor = u32;
  static constexpr int width = 1;  ///< The number of lanes.

  /// Returns `a` in every lane.
  LINPROBE_ANYWHERE static Word splat(u32 a) { return a; }
  LINPROBE_ANYWHERE static Word load(const u32* from) { return *from; }
  LINPROBE_ANYWHERE static void store(u32* to, Word a) { *to = a; }
  /// Stores the lanes of `a` whose mark is above `limit` side by side, and returns their number.
  /// It may overwrite a whole vector at `to`.
  LINPROBE_ANYWHERE static u32 store_marked(u32* to, Word a, Word marks, Word limit) {
    *to = a;
    return marks > limit ? 1 : 0;
  }
  LINPROBE_ANYWHERE static Word max(Word a, Word b) { return greater(a, b); }
  LINPROBE_ANYWHERE static Word plus(Word a, Word b) { return a + b; }
  LINPROBE_ANYWHERE static Word minus(Word a, Word b) { return a - b; }
  LINPROBE_ANYWHERE static Word low_product(Word a, Word b) { return a * b; }

  /// Returns first + i in lane i.
  LINPROBE_ANYWHERE static Word ascending(u32 first) { return first; }
  /// Loads a signed byte into each lane.
  LINPROBE_ANYWHERE static Word load_bytes(const u8* from) { return (*from ^ 0x80U) - 0x80U; }
  LINPROBE_ANYWHERE static Word majority(Word a, Word b, Word c) { return (a & b) | ((a | b) & c); }
  LINPROBE_ANYWHERE static Word and_not(Word mask, Word a) { return ~mask & a; }
  LINPROBE_ANYWHERE static Word shift_left(Word a, int bits) { return a << bits; }
  LINPROBE_ANYWHERE static Word shift_right(Word a, int bits) { return a >> bits; }
  /// max(a, 0), with a taken as signed.
  LINPROBE_ANYWHERE static Word positive_part(Word a) { return greater(static_cast<i32>(a), 0); }
  /// Tells whether a < b in at least one lane.
  LINPROBE_ANYWHERE static bool any_below(Word a, Word b) { return a < b; }
  /// Tells whether a < b in every lane.
  LINPROBE_ANYWHERE static bool all_below(Word a, Word b) { return a < b; }
  /// Adds up the lanes.
  LINPROBE_ANYWHERE static u32 sum(Word a) { return a; }

  /// Returns 1 where a > b, and else 0.
  LINPROBE_ANYWHERE static Word is_above(Word a, Word b) { return a > b ? 1 : 0; }

  // The next five operations take a Word as four unsigned bytes in each lane, the low byte first.

  /// Rearranges the bytes so that byte j of lane i becomes byte j * width + i of the whole vector.
  LINPROBE_ANYWHERE static Word bytes_by_place(Word a) { return a; }
  LINPROBE_ANYWHERE static void store_bytes(u8* to, Word a) {
    for (int i = 0; i < 4; ++i) to[i] = static_cast<u8>(a >> 8 * i);
  }
  /// Subtracts 1 from each byte, modulo 256. No byte may be above 127.
  LINPROBE_ANYWHERE static Word bytes_less_one(Word a) { return (a + 0x7F7F7F7F) ^ 0x80808080; }
  /// Adds 1 to each byte of `counts` where the byte of `a` is above that of `b`. That is where
  /// a + ~b carries out of the byte. No byte of `counts` may pass 255.
  LINPROBE_ANYWHERE static Word count_bytes_above(Word counts, Word a, Word b) {
    const Word low_sums = (a & 0x7F7F7F7F) + (~b & 0x7F7F7F7F);
    return counts + (majority(a, ~b, low_sums) >> 7 & each_byte);
  }
  /// Returns a mask whose bit i is set if byte i of the vector `a` is above that of `b`. The
  /// product moves the bits 0, 8, 16 and 24 to the bits 24 to 27.
  LINPROBE_ANYWHERE static u64 bytes_above(Word a, Word b) {
    return count_bytes_above(0, a, b) * 0x01020408 >> 24;
  }

  struct Halves {
    Word low;
    Word high;
  };

// The GPU's versions are in assembly. Left to itself, nvcc widens words that meet a 64-bit
// product and then computes in 64 bits, and it turns the minimum of a and a - p into a
// comparison and a selection.
#ifdef __CUDA_ARCH__
  LINPROBE_ANYWHERE static Word bit_count(Word a) { return __popc(a); }
  LINPROBE_ANYWHERE static Word min(Word a, Word b) {
    asm("min.u32 %0, %1, %2;" : "=r"(a) : "r"(a), "r"(b));
    return a;
  }
  LINPROBE_ANYWHERE static Word xor3(Word a, Word b, Word c) {
    asm("lop3.b32 %0, %1, %2, %3, 0x96;" : "=r"(a) : "r"(a), "r"(b), "r"(c));
    return a;
  }
  LINPROBE_ANYWHERE static Wide product(Word a, Word b) {
    Wide result;
    asm("mul.wide.u32 %0, %1, %2;" : "=l"(result) : "r"(a), "r"(b));
    return result;
  }
  LINPROBE_ANYWHERE static Wide wide(Halves words) {
    Wide result;
    asm("mov.b64 %0, {%1, %2};" : "=l"(result) : "r"(words.low), "r"(words.high));
    return result;
  }
  LINPROBE_ANYWHERE static Halves halves(Wide a) {
    Halves words;
    asm("mov.b64 {%0, %1}, %2;" : "=r"(words.low), "=r"(words.high) : "l"(a));
    return words;
  }
#else
  LINPROBE_ANYWHERE static Word bit_count(Word a) { return __builtin_popcount(a); }
  LINPROBE_ANYWHERE static Word min(Word a, Word b) { return lesser(a, b); }
  LINPROBE_ANYWHERE static Word xor3(Word a, Word b, Word c) { return a ^ b ^ c; }
  LINPROBE_ANYWHERE static Wide product(Word a, Word b) { return u64{a} * b; }
  LINPROBE_ANYWHERE static Wide wide(Halves words) { return u64{words.high} << 32 | words.low; }
  LINPROBE_ANYWHERE static Halves halves(Wide a) { return {u32(a), u32(a >> 32)}; }
#endif

  LINPROBE_ANYWHERE static Word low(Wide a) { return halves(a).low; }
  LINPROBE_ANYWHERE static Word high(Wide a) { return halves(a).high; }
  /// Adds a b to the sum. ptxas fuses this product and sum into one instruction, whereas it splits
  /// a mad.wide into three.
  LINPROBE_ANYWHERE static void multiply_add(Wide& sum, Factor a, Factor b) {
    sum += product(a, b);
  }
  LINPROBE_ANYWHERE static Wide wide_zero() { return 0; }
  LINPROBE_ANYWHERE static Factor load_factor(const u32* from) { return *from; }
  LINPROBE_ANYWHERE static Factor factor(Word a) { return a; }
  /// Here and below, `uniform` must be the same in every lane, which saves a shuffle in SIMD.
  LINPROBE_ANYWHERE static Factor uniform_factor(Word uniform) { return uniform; }
  LINPROBE_ANYWHERE static Wide factor_product(Factor a, Factor b) { return product(a, b); }
  LINPROBE_ANYWHERE static Wide uniform_product(Word a, Word uniform) {
    return product(a, uniform);
  }
  LINPROBE_ANYWHERE static Word word_of(Factor a) { return a; }
  /// Returns the low and the high word of a product, both laid out as factors.
  LINPROBE_ANYWHERE static Halves product_as_factors(Factor a, Word uniform) {
    return halves(product(a, uniform));
  }
  LINPROBE_ANYWHERE static Factor factor_xor3(Factor a, Factor b, Word uniform) {
    return xor3(a, b, uniform);
  }
  /// These two multiply the low or the high word of `a` by a uniform word.
  LINPROBE_ANYWHERE static Wide times_low(Wide a, Word uniform) { return product(low(a), uniform); }
  LINPROBE_ANYWHERE static Wide times_high(Wide a, Word uniform) {
    return product(high(a), uniform);
  }
  LINPROBE_ANYWHERE static Wide wide_plus(Wide a, Wide b) { return a + b; }
  LINPROBE_ANYWHERE static Wide wide_minus(Wide a, Wide b) { return a - b; }

  /// Subtracts `bound` from the high word unless that would make it negative.
  LINPROBE_ANYWHERE static Wide trim_high(Wide a, Word bound) {
    const Halves words = halves(a);
    return wide({words.low, min(words.high, words.high - bound)});
  }

  /// Adds the high word of `a` to `overflow` and clears it, so a + 2^32 overflow stays the same.
  LINPROBE_ANYWHERE static void spill(Wide& a, Wide& overflow) {
    overflow += high(a);
    a = low(a);
  }
};

namespace scalar {
using Lanes = ScalarLanes;
}  // namespace scalar

}  // namespace linprobe::kernels
