// The terms of a b + c d for four series that are themselves revealed one term at a time.
#pragma once

#include <array>
#include <vector>

#include "cpu/complex.hpp"
#include "numeric/complex_functions.hpp"
#include "numeric/fft.hpp"

namespace linprobe::numeric {

using Wide = long double;
using WideComplex = std::complex<Wide>;

/// These are the terms of one order in the series a, b, c and d.
using Terms = std::array<WideComplex, 4>;

/// DirectProduct sums directly, in extended precision. It is meant for short series.
class DirectProduct {
 public:
  /// Takes the next terms, and returns the term of the same order of a b + c d.
  WideComplex next(const Terms& terms);

 private:
  std::vector<Terms> terms_;
};

/// BlockedProduct does the same in doubles, in nearly linear time. It sums a product of two terms
/// directly if the smaller of their orders is below 32. If that order is from B to 8B, where B is
/// 32 times a power of 8, the product belongs to the level whose blocks have B terms, and goes
/// through FFTs of the length 2B. A block is never longer than its distance from order 0, so its
/// rounding is relative to the terms nearby, although the terms fall by many powers of ten.
class BlockedProduct {
 public:
  explicit BlockedProduct(std::size_t length);
  static double bytes(std::size_t length);

  /// Starts again at order 0.
  void reset();
  WideComplex next(const Terms& terms);

 private:
  static constexpr std::size_t direct_orders = 32;
  static constexpr std::size_t radix = 8;

  struct Level {
    std::size_t block;
    std::size_t slots;
    Fft forward;
    Fft inverse;
    /// This holds the transforms of the blocks 1 to radix - 1, and then a ring of the latest ones.
    ComplexBuffer spectra;

    [[nodiscard]] Complex* spectrum(std::size_t block_index, std::size_t series) const;
  };

  void add_blocks(const Level& level, std::size_t target);

  std::size_t length_;
  std::size_t order_ = 0;
  std::array<std::vector<Complex>, 4> series_;
  std::array<std::array<Complex, direct_orders>, 4> reversed_heads_{};
  std::vector<Complex> pending_;
  std::vector<Level> levels_;
  std::vector<kernels::cpu::ComplexPair> pairs_;
  ComplexBuffer sums_;
};

}  // namespace linprobe::numeric
