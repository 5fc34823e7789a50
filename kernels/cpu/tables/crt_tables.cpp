// Computes the constants of the CRT in base 10^9, and chooses the size of its groups.
#include <algorithm>
#include <cmath>

#include "core/tables/primes.hpp"
#include "core/tables/sequences.hpp"
#include "cpu/tables/crt.hpp"
#include "cpu/tuning.hpp"

namespace linprobe::kernels::cpu {
namespace {

/// A group has this many primes fewer than a block has limbs. X_g is below B 2^(30 (B - 2)), and a
/// limb holds 29.89 bits, so X_g fits its block for every B up to 256.
constexpr std::size_t spare_limbs = 2;

Words product_in_limbs(std::span<const u32> primes) {
  Words product{1};
  for (const u32 prime : primes) {
    u64 carry = 0;
    for (u32& limb : product) {
      carry += u64{limb} * prime;
      limb = static_cast<u32>(carry % limb_base);
      carry /= limb_base;
    }
    for (; carry != 0; carry /= limb_base) product.push_back(static_cast<u32>(carry % limb_base));
  }
  return product;
}

/// Divides a number by one of its factors. The quotient keeps the number's length.
Words divided(Words number, u32 factor) {
  u64 remainder = 0;
  for (std::size_t limb = number.size(); limb-- > 0;) {
    remainder = remainder * limb_base + number[limb];
    number[limb] = static_cast<u32>(remainder / factor);
    remainder %= factor;
  }
  return number;
}

u32 residue_of(const Words& number, const Modulus& modulus) {
  const Twiddle base = modulus.twiddle(limb_base % modulus.p);
  u32 residue = 0;
  for (std::size_t limb = number.size(); limb-- > 0;)
    residue = modulus.plus(modulus.times(residue, base), number[limb] % modulus.p);
  return residue;
}

/// Each row may have up to `limbs` limbs, which is a multiple of the band.
CrtTables::Matrix banded(const std::vector<Words>& rows, std::size_t limbs) {
  constexpr std::size_t band = CrtTables::band;
  CrtTables::Matrix matrix{rows.size(), limbs, Words(rows.size() * limbs)};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t limb = 0; limb < rows[row].size(); ++limb)
      matrix.entries[(limb / band * rows.size() + row) * band + limb % band] = rows[row][limb];
  }
  return matrix;
}

CrtTables::TransformPrime transform_prime(u32 prime, std::size_t block) {
  const Modulus modulus = Modulus::of(prime);
  const auto twiddles = [&](u32 root) {
    std::vector<Twiddle> result;
    for (const u32 value : split_roots(modulus, root, block))
      result.push_back(modulus.twiddle(value));
    return result;
  };
  const u32 root = modulus.power(primitive_root(modulus), (prime - 1) / longest_transform);
  return {modulus, twiddles(root), twiddles(modulus.reciprocal(root)), {}};
}

}  // namespace

CrtTables::CrtTables(std::span<const u32> primes, std::size_t group_limbs) : block(group_limbs) {
  const Words product = product_in_limbs(primes);
  // The lowest limb of M is not zero, as no prime divides ten, so adding 1 there does not carry.
  complement.assign(round_up(product.size(), band), limb_base - 1);
  for (std::size_t limb = 0; limb < product.size(); ++limb) complement[limb] -= product[limb];
  ++complement[0];

  const std::size_t group_size = block == 0 ? primes.size() : block - spare_limbs;
  for (std::size_t first = 0; first < primes.size(); first += group_size) {
    const auto group = primes.subspan(first, std::min(group_size, primes.size() - first));
    Words& cofactor = cofactors.emplace_back(product);
    for (const u32 prime : group) cofactor = divided(cofactor, prime);
    const Words group_product = product_in_limbs(group);
    std::vector<Words> rows;
    for (const u32 prime : group) {
      const Modulus& modulus = moduli.emplace_back(Modulus::of(prime));
      rows.push_back(divided(group_product, prime));
      const u32 others =
          modulus.times(residue_of(rows.back(), modulus), residue_of(cofactor, modulus));
      weights.push_back(modulus.twiddle(modulus.reciprocal(others)));
      scales.push_back(static_cast<u32>((u64{1} << (32 + fraction_bits)) / prime));
    }
    if (block == 0) rows.push_back(complement);
    matrices.push_back(banded(rows, block == 0 ? complement.size() : block));
  }
  if (block == 0) return;
  // These are the three largest primes of the tables. Each is above 10^9, so a limb is a residue.
  constexpr u64 bits_of_three_primes = 89;
  const Words largest = primes_for_bits(bits_of_three_primes);
  for (std::size_t k = 0; k < transform_primes.size(); ++k)
    transform_primes[k] = transform_prime(largest[k], block);
}

std::size_t DecimalCrt::best_block(std::size_t primes) {
  if (primes < least_primes_for_groups) return 0;
  if (primes < least_primes_for_groups_of_128) return 64;
  return primes < least_primes_for_groups_of_256 ? 128 : 256;
}

double DecimalCrt::table_bytes(std::size_t primes) {
  const auto block = static_cast<double>(best_block(primes));
  const double limbs = static_cast<double>(primes) + block + CrtTables::band;
  // A single matrix is held twice while it is being arranged. With groups, each has a cofactor, and
  // its windows modulo three primes are six times as large.
  return sizeof(u32) * limbs * (block == 0 ? 2 * limbs : block + 7 * limbs / block);
}

double DecimalCrt::products(std::size_t primes) {
  const auto count = static_cast<double>(primes);
  const auto block = static_cast<double>(best_block(primes));
  if (block == 0) return count * count;
  // Each limb goes through six transforms, which take log2(2B) butterflies of three products each.
  return count * (block + 6 * count / block + 18 * std::log2(2 * block));
}

}  // namespace linprobe::kernels::cpu
