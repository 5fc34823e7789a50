// A prime p below 2^30, with scalar arithmetic modulo p and the constants of two fast products.
//
// Montgomery's product serves when both factors vary. With R = 2^32, the Montgomery form of a
// residue a is aR mod p, and the product of two words is divided by R, which needs no division by
// p. Shoup's product serves when one factor is known in advance; see Twiddle. A residue that is not
// in Montgomery form is called plain.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

/// Every prime is below this. Butterflies keep their values in [0, 4p), so 4p must fit in a word.
inline constexpr u32 prime_ceiling = u32{1} << 30;

/// A constant factor w for Shoup's product: `value` is w, and `quotient` is floor(w 2^32 / p). For
/// any word a, the number q = floor(a quotient / 2^32) is floor(a w / p) or one less. So a w - q p
/// is in [0, 2p), and can be computed modulo 2^32. The factor is plain, so the product is in
/// Montgomery form if a is.
struct alignas(8) Twiddle {
  u32 value;
  u32 quotient;
};

/// A constant factor w for a 64-bit sum. The sum's high word is multiplied by `high`, which is
/// wR mod p, and its low word by `low`, which is w.
struct WideFactor {
  u32 high;
  u32 low;
};

/// A view of an array of words as WideFactors, each of which takes two words.
struct WideFactors {
  const u32* words;

  [[nodiscard]] LINPROBE_ANYWHERE WideFactors from(int i) const {
    return {words + std::ptrdiff_t{2} * i};
  }
  LINPROBE_ANYWHERE WideFactor operator[](int i) const {
    return {from(i).words[0], from(i).words[1]};
  }
};

/// These functions take and return residues in [0, p). They prepare constants on the host; the
/// kernels use the faster Field of field-inl.hpp.
struct Modulus {
  u32 p;
  u32 inverse;  ///< The inverse of p modulo 2^32.
  u32 one;      ///< The number 1 in Montgomery form, which is R mod p.

  static Modulus of(u32 prime) {
    // An odd number is its own inverse modulo 2^3, and each Newton step doubles the correct bits.
    u32 inverse = prime;
    for (int step = 0; step < 4; ++step) inverse *= 2 - prime * inverse;
    return {prime, inverse, static_cast<u32>((u64{1} << 32) % prime)};
  }

  [[nodiscard]] u32 times(u32 a, u32 b) const { return static_cast<u32>(u64{a} * b % p); }
  [[nodiscard]] u32 plus(u32 a, u32 b) const { return lesser(a + b, a + b - p); }
  [[nodiscard]] u32 negated(u32 a) const { return a == 0 ? 0 : p - a; }
  [[nodiscard]] u32 reciprocal(u32 a) const { return power(a, p - 2); }
  [[nodiscard]] u32 montgomery(u32 a) const { return times(a, one); }
  [[nodiscard]] Twiddle twiddle(u32 a) const { return {a, static_cast<u32>((u64{a} << 32) / p)}; }

  /// Shoup's product. Here `a` may be any word.
  [[nodiscard]] u32 times(u32 a, Twiddle w) const {
    const u32 lazy = a * w.value - static_cast<u32>((u64{a} * w.quotient) >> 32) * p;
    return lesser(lazy, lazy - p);
  }

  [[nodiscard]] u32 power(u32 base, u64 exponent) const {
    u32 result = 1;
    for (; exponent != 0; exponent /= 2, base = times(base, base)) {
      if (exponent % 2 == 1) result = times(result, base);
    }
    return result;
  }
};

}  // namespace linprobe::kernels
