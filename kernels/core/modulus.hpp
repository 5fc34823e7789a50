// A prime below 2^30 with the constants that Montgomery (R = 2^32) and Shoup products need.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

/// Four times a prime must fit in a word: butterflies keep values in [0, 4p).
inline constexpr u32 prime_ceiling = u32{1} << 30;

/// A constant factor with floor(value 2^32 / p).
struct alignas(8) Twiddle {
  u32 value;
  u32 quotient;
};

/// A constant factor w for a 64-bit sum: w R for its high word, and w for its low word.
struct WideFactor {
  u32 high;
  u32 low;
};

/// Such factors in an array of words.
struct WideFactors {
  const u32* words;

  [[nodiscard]] LINPROBE_ANYWHERE WideFactors from(int i) const {
    return {words + std::ptrdiff_t{2} * i};
  }
  LINPROBE_ANYWHERE WideFactor operator[](int i) const {
    return {from(i).words[0], from(i).words[1]};
  }
};

struct Modulus {
  u32 p;
  u32 inverse;  ///< 1/p mod 2^32.
  u32 one;      ///< R mod p.

  static Modulus of(u32 prime) {
    u32 inverse = prime;  // Right to 3 bits; each Newton step doubles that.
    for (int step = 0; step < 4; ++step) inverse *= 2 - prime * inverse;
    return {prime, inverse, static_cast<u32>((u64{1} << 32) % prime)};
  }

  [[nodiscard]] u32 times(u32 a, u32 b) const { return static_cast<u32>(u64{a} * b % p); }
  [[nodiscard]] u32 plus(u32 a, u32 b) const { return lesser(a + b, a + b - p); }
  [[nodiscard]] u32 negated(u32 a) const { return a == 0 ? 0 : p - a; }
  [[nodiscard]] u32 reciprocal(u32 a) const { return power(a, p - 2); }
  [[nodiscard]] u32 montgomery(u32 a) const { return times(a, one); }
  [[nodiscard]] Twiddle twiddle(u32 a) const { return {a, static_cast<u32>((u64{a} << 32) / p)}; }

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
