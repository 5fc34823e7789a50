// The Chinese remainder theorem straight into decimal.
//
// Let M be the product of the primes p_i, let r_i be the residues of a number below M, and put
// y_i = r_i (M/p_i)^-1 mod p_i. The sum of y_i M/p_i has the right residues, so the number is sum
// y_i M/p_i - qM, where q is the integer part of sum y_i/p_i. Holding M/p_i and -M in base 10^9
// makes that the product of the vector (y_0, y_1, ..., q) with a matrix of small integers, and
// leaves no radix conversion to do.
//
// For example, take the primes 7 and 11 and the residues 6 and 2. Then y = (5, 5), q is the integer
// part of 5/7 + 5/11, which is 1, and the number is 5 * 11 + 5 * 7 - 77 = 13.
//
// With P primes, that matrix has about P^2 entries. So many primes are cut into groups of just
// under B. If M_g is the product of group g, a small matrix gives X_g = sum y_i M_g/p_i over that
// group, which fits a block of B limbs. The number is then sum X_g (M/M_g) - qM. Those products are
// convolutions of limbs, which are taken block by block as in convolution-inl.hpp, modulo three
// transform primes. The windows of M/M_g are transformed once for all numbers, and the sum over g
// is taken on the frequencies.
//
// For each limb, the small matrices take B products and the frequencies 6P/B. B grows like the
// square root of P, so a number takes on the order of P^1.5 products.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/modulus.hpp"

namespace linprobe::kernels::cpu {

/// A limb is one digit of a number in base 10^9.
inline constexpr u32 limb_base = 1'000'000'000;
inline constexpr int limb_digits = 9;

/// These are the constants of the CRT for one list of primes. All numbers in them have their least
/// significant limb first.
struct CrtTables {
  /// Each y_i/p_i is computed with this many bits after the point. A prime is above 2^27, so
  /// 2^(32 + fraction_bits) / p_i fits in a word.
  static constexpr int fraction_bits = 26;
  static constexpr std::size_t band = 8;

  /// A matrix has a number in each row. It is stored in the order in which it is read: the first
  /// `band` limbs of every row, then the next `band` limbs, and so on.
  struct Matrix {
    std::size_t rows;
    std::size_t limbs;
    std::vector<u32> entries;
  };

  struct TransformPrime {
    Modulus modulus;
    std::vector<Twiddle> roots;
    std::vector<Twiddle> inverse_roots;
    /// For each block of the result, these are the spectra of that window of every M/M_g.
    std::vector<std::vector<u32>> windows;
  };

  /// Fills in everything but the windows. `group_limbs` is B, or 0 for a single matrix.
  CrtTables(std::span<const u32> primes, std::size_t group_limbs);

  std::size_t block;
  std::vector<Modulus> moduli;
  std::vector<Twiddle> weights;  ///< Entry i is (M/p_i)^-1 mod p_i.
  std::vector<u32> scales;       ///< Entry i is floor(2^(32 + fraction_bits) / p_i).
  std::vector<u32> complement;   ///< This is -M as a ten's complement, in whole bands.
  /// Each group has the matrix of its M_g/p_i. A single matrix also has -M, as its last row.
  std::vector<Matrix> matrices;
  std::vector<std::vector<u32>> cofactors;  ///< Entry g is M/M_g.
  /// A limb of the convolution is a sum of about P products below 10^18. The product of three
  /// primes near 2^30 exceeds that for every P below 2^30.
  std::array<TransformPrime, 3> transform_primes{};
};

class DecimalCrt {
 public:
  /// join() reads the residues of up to this many numbers at once, one in each SIMD lane.
  static constexpr std::size_t most_lanes = 16;

  /// The numbers to be joined must be below M/4. That margin lets an approximate sum find q.
  explicit DecimalCrt(std::span<const u32> primes)
      : DecimalCrt(primes, best_block(primes.size())) {}
  /// `block` is B, which is 64, 128 or 256, or it is 0 for a single matrix. No result depends on
  /// it.
  DecimalCrt(std::span<const u32> primes, std::size_t block);

  static std::size_t best_block(std::size_t primes);
  /// For so many primes, these return the size of the tables and the products for one number.
  static double table_bytes(std::size_t primes);
  static double products(std::size_t primes);

  /// Returns the number of limbs in each result. The least significant limb comes first.
  [[nodiscard]] std::size_t limbs() const { return tables_.complement.size(); }

  /// Joins `count` numbers. Number j has the residue residues[i stride + j] modulo prime i, and its
  /// limbs are written from numbers[j limbs()] on. Each prime's residues must be readable up to the
  /// next multiple of `most_lanes`.
  void join(const u32* residues, std::size_t stride, std::size_t count, u32* numbers) const;

 private:
  CrtTables tables_;
};

}  // namespace linprobe::kernels::cpu
