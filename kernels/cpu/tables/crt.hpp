// The Chinese remainder theorem straight into decimal, as one matrix product.
//
// Let M be the product of the primes p_i, let r_i be the residues of a number below M, and put
// y_i = r_i (M/p_i)^-1 mod p_i. The sum of y_i M/p_i has the right residues, so the number is sum
// y_i M/p_i - qM, where q is the integer part of sum y_i/p_i. Holding M/p_i and -M in base 10^9
// makes that the product of the vector (y_0, y_1, ..., q) with a matrix of small integers, and
// leaves no radix conversion to do.
//
// For example, take the primes 7 and 11 and the residues 6 and 2. Then y = (5, 5), q is the integer
// part of 5/7 + 5/11, which is 1, and the number is 5 * 11 + 5 * 7 - 77 = 13.
#pragma once

#include <span>
#include <vector>

#include "core/modulus.hpp"

namespace linprobe::kernels::cpu {

/// A limb is one digit of a number in base 10^9.
inline constexpr u32 limb_base = 1'000'000'000;
inline constexpr int limb_digits = 9;

class DecimalCrt {
 public:
  /// join() reads residues in groups of up to this many numbers, one in each SIMD lane.
  static constexpr std::size_t group = 16;

  /// The numbers to be joined must be below M/4. That margin lets an approximate sum find q.
  explicit DecimalCrt(std::span<const u32> primes);

  /// Returns the number of limbs in each result. The least significant limb comes first.
  [[nodiscard]] std::size_t limbs() const { return limbs_; }

  /// Joins `count` numbers. Number j has the residue residues[i stride + j] modulo prime i, and its
  /// limbs are written from numbers[j limbs()] on. Each prime's residues must be readable up to the
  /// next multiple of `group`.
  void join(const u32* residues, std::size_t stride, std::size_t count, u32* numbers) const;

  /// Each y_i/p_i is computed with this many bits after the point. A prime is above 2^27, so
  /// 2^(32 + fraction_bits) / p_i fits in a word.
  static constexpr int fraction_bits = 26;

  struct Tables {
    std::vector<Modulus> moduli;
    std::vector<Twiddle> weights;  ///< Entry i is (M/p_i)^-1 mod p_i.
    std::vector<u32> scales;       ///< Entry i is floor(2^(32 + fraction_bits) / p_i).
    /// The matrix, whose rows are the limbs of each M/p_i and then of -M. It is stored in the order
    /// in which it is read: the first `band` limbs of every row, then the next `band` limbs, and so
    /// on.
    std::vector<u32> cofactors;
  };
  static constexpr std::size_t band = 8;

 private:
  std::size_t limbs_;
  Tables tables_;
};

}  // namespace linprobe::kernels::cpu
