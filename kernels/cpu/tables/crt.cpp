// Joins residues into decimal numbers, one in each lane, by the matrix product of crt.hpp.
#include "cpu/tables/crt.hpp"

#include "core/scalar_lanes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/tables/crt.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/tables/sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

constexpr std::size_t band = DecimalCrt::band;
/// A factor is below 2^30 and a limb below 10^9. So many of their products fit in a 64-bit sum, on
/// top of the word that the last spill left there.
constexpr int terms_per_spill = 16;
static_assert(u128{terms_per_spill} * prime_ceiling * limb_base + (u64{1} << 32) < u128{1} << 64);

/// Fills `factors` with the y_i and then with q, for the numbers in the lanes.
void find_factors(const DecimalCrt::Tables& tables, const u32* residues, std::size_t stride,
                  u32* factors) {
  // The sum of the y_i/p_i is taken in fixed point, with 32 bits after the point. Each term is
  // rounded down by less than 2^-25, and there are fewer than 2^16 primes, so the sum is too low by
  // less than 2^-9. The true sum is q plus the number over M, which is below 1/4. So starting from
  // 1/2 makes the integer part exactly q.
  const int primes = static_cast<int>(tables.moduli.size());
  constexpr u32 one_half = 1U << 31;
  constexpr u32 to_32_bits = 1U << (32 - DecimalCrt::fraction_bits);
  Wide fractions = Lanes::product(Lanes::splat(one_half), Lanes::splat(1));
  for (int i = 0; i < primes; ++i) {
    const Modulus& modulus = tables.moduli[i];
    const Word y = Field::of(modulus).scale(Lanes::load(residues + i * stride), tables.weights[i]);
    Lanes::store(element(factors, i), y);
    const Word fraction = Lanes::high(Lanes::uniform_product(y, Lanes::splat(tables.scales[i])));
    fractions =
        Lanes::wide_plus(fractions, Lanes::uniform_product(fraction, Lanes::splat(to_32_bits)));
  }
  Lanes::store(element(factors, primes), Lanes::high(fractions));
}

/// Turns a band of sums, each of which is low + 2^32 overflow, into the next limbs of the numbers
/// in the first `lanes` lanes. The carry out of the last limb of a number is dropped, which
/// completes the ten's complement of -qM.
LINPROBE_KERNEL void carry_limbs(const Wide* lows, const Wide* overflows, int lanes, u64* carries,
                                 u32* numbers, std::size_t limbs) {
  // Write 2^32 = 4 * 10^9 + rest. With 2^16 primes an overflow is below 2^44, so its product with
  // `rest` could reach 2^73. The overflow is therefore split at 10^9 first.
  constexpr u64 rest = (u64{1} << 32) - u64{4} * limb_base;
  u32 words[sums_in_registers][3][Lanes::width];
  for (int i = 0; i < sums_in_registers; ++i) {
    Lanes::store(words[i][0], Lanes::low(lows[i]));
    Lanes::store(words[i][1], Lanes::low(overflows[i]));
    Lanes::store(words[i][2], Lanes::high(overflows[i]));
  }
  for (int lane = 0; lane < lanes; ++lane, numbers += limbs) {
    u64 carry = carries[lane];
    LINPROBE_UNROLL
    for (int i = 0; i < sums_in_registers; ++i) {
      const u64 above = u64{words[i][2][lane]} << 32 | words[i][1][lane];
      const u64 value = words[i][0][lane] + above % limb_base * rest + carry;
      numbers[i] = static_cast<u32>(value % limb_base);
      carry = value / limb_base + 4 * above + above / limb_base * rest;
    }
    carries[lane] = carry;
  }
}

/// Spills every sum of a band. It is recursive for the same reason as Field::fold_all().
template <int first = 0>
LINPROBE_KERNEL void spill_all(Wide (&sums)[sums_in_registers], Wide* overflows) {
  Lanes::spill(sums[first], overflows[first]);
  if constexpr (first + 1 < sums_in_registers) spill_all<first + 1>(sums, overflows);
}

/// Multiplies the factors by sums_in_registers columns of the matrix. Each result is low + 2^32
/// overflow, where `low` is below 2^32.
HWY_NOINLINE void sum_limbs(const u32* factors, int rows, const u32* cofactors, Wide* lows,
                            Wide* overflows) {
  Wide sums[sums_in_registers];
  LINPROBE_UNROLL
  for (int i = 0; i < sums_in_registers; ++i) {
    sums[i] = Lanes::wide_zero();
    overflows[i] = Lanes::wide_zero();
  }
  for (int row = 0; row < rows;) {
    for (const int end = lesser(rows, row + terms_per_spill); row < end; ++row, cofactors += band) {
      const Lanes::Factor factor = Lanes::load_factor(element(factors, row));
      LINPROBE_UNROLL
      for (int i = 0; i < sums_in_registers; ++i) {
        Lanes::multiply_add(sums[i], factor, Lanes::uniform_factor(Lanes::splat(cofactors[i])));
      }
    }
    spill_all(sums, overflows);
  }
  LINPROBE_UNROLL
  for (int i = 0; i < sums_in_registers; ++i) lows[i] = sums[i];
}

void join_numbers(const DecimalCrt::Tables& tables, std::size_t limbs, const u32* residues,
                  std::size_t stride, std::size_t count, u32* numbers) {
  const std::size_t rows = tables.moduli.size() + 1;
  const Buffer<u32> factors(rows * Lanes::width);
  for (std::size_t first = 0; first < count; first += Lanes::width) {
    find_factors(tables, residues + first, stride, factors.data());
    const int lanes = static_cast<int>(lesser<std::size_t>(Lanes::width, count - first));
    u64 carries[Lanes::width] = {};
    for (std::size_t limb = 0; limb < limbs; limb += sums_in_registers) {
      Wide lows[sums_in_registers];
      Wide overflows[sums_in_registers];
      sum_limbs(factors.data(), static_cast<int>(rows),
                &tables.cofactors[limb / band * rows * band + limb % band], lows, overflows);
      carry_limbs(lows, overflows, lanes, carries, numbers + first * limbs + limb, limbs);
    }
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {
namespace {

/// Returns M in base 10^9, padded with zeros to whole bands.
std::vector<u32> product_in_limbs(std::span<const u32> primes) {
  std::vector<u32> product{1};
  for (const u32 prime : primes) {
    u64 carry = 0;
    for (u32& limb : product) {
      carry += u64{limb} * prime;
      limb = static_cast<u32>(carry % limb_base);
      carry /= limb_base;
    }
    for (; carry != 0; carry /= limb_base) product.push_back(static_cast<u32>(carry % limb_base));
  }
  product.resize(round_up(product.size(), DecimalCrt::band));
  return product;
}

}  // namespace

HWY_EXPORT(join_numbers);

DecimalCrt::DecimalCrt(std::span<const u32> primes) {
  const std::vector<u32> product = product_in_limbs(primes);
  limbs_ = product.size();
  const std::size_t rows = primes.size() + 1;
  tables_.cofactors.resize(rows * limbs_);
  const auto entry = [&](std::size_t row, std::size_t limb) -> u32& {
    return tables_.cofactors[(limb / band * rows + row) * band + limb % band];
  };
  for (std::size_t row = 0; row < primes.size(); ++row) {
    const Modulus modulus = Modulus::of(primes[row]);
    const Twiddle base = modulus.twiddle(limb_base % modulus.p);
    // Long division gives the limbs of M/p_i from the top, and Horner's rule its residue modulo
    // p_i.
    u64 remainder = 0;
    u32 residue = 0;
    for (std::size_t limb = limbs_; limb-- > 0;) {
      remainder = remainder * limb_base + product[limb];
      entry(row, limb) = static_cast<u32>(remainder / modulus.p);
      remainder %= modulus.p;
      residue = modulus.plus(modulus.times(residue, base), entry(row, limb) % modulus.p);
    }
    tables_.moduli.push_back(modulus);
    tables_.weights.push_back(modulus.twiddle(modulus.reciprocal(residue)));
    tables_.scales.push_back(static_cast<u32>((u64{1} << (32 + fraction_bits)) / modulus.p));
  }
  // The last row is -M as a ten's complement. The lowest limb of M is not zero, as no prime divides
  // ten, so that limb of the complement is below the base too.
  for (std::size_t limb = 0; limb < limbs_; ++limb) {
    entry(rows - 1, limb) = limb_base - product[limb] - (limb == 0 ? 0 : 1);
  }
}

void DecimalCrt::join(const u32* residues, std::size_t stride, std::size_t count,
                      u32* numbers) const {
  HWY_DYNAMIC_DISPATCH(join_numbers)(tables_, limbs_, residues, stride, count, numbers);
}

}  // namespace linprobe::kernels::cpu
#endif
