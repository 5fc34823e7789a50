#include "cpu/crt.hpp"

#include "core/scalar_lanes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/crt.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

#include "cpu/simd_lanes-inl.hpp"

#include "core/field-inl.hpp"

constexpr std::size_t band = DecimalCrt::band;
constexpr std::size_t terms_per_spill = 16;
static_assert(u128{terms_per_spill} * prime_ceiling * limb_base + (u64{1} << 32) < u128{1} << 64);

/// Fills `factors` with the y_i and then q, for the numbers in the lanes.
void find_factors(const DecimalCrt::Tables& tables, const u32* residues, std::size_t stride,
                  u32* factors) {
  // Each y_i/p_i is low by less than 2^-25, so 2^16 of them are low by less than 2^-9.
  // The true fractional part of their sum is below 1/4, so adding 1/2 finds q.
  const int primes = static_cast<int>(tables.moduli.size());
  Wide fractions = Lanes::product(Lanes::splat(1U << 31), Lanes::splat(1));
  for (int i = 0; i < primes; ++i) {
    const Modulus& modulus = tables.moduli[i];
    const Word y = Field::of(modulus).scale(Lanes::load(residues + i * stride), tables.weights[i]);
    Lanes::store(element(factors, i), y);
    const Word fraction = Lanes::high(Lanes::uniform_product(y, Lanes::splat(tables.scales[i])));
    fractions = Lanes::wide_plus(fractions, Lanes::uniform_product(fraction, Lanes::splat(64)));
  }
  Lanes::store(element(factors, primes), Lanes::high(fractions));
}

/// Adds the carries to a column of sums, low + 2^32 overflow, and leaves one limb of each number.
LINPROBE_KERNEL void carry_column(Wide low, Wide overflow, u64* carries, u32* limbs) {
  // 2^32 = 4 10^9 + rest, which keeps every term below 2^64 for 2^16 primes.
  constexpr u64 rest = (u64{1} << 32) - u64{4} * limb_base;
  u32 words[3][Lanes::width];
  Lanes::store(words[0], Lanes::low(low));
  Lanes::store(words[1], Lanes::low(overflow));
  Lanes::store(words[2], Lanes::high(overflow));
  for (int lane = 0; lane < Lanes::width; ++lane) {
    const u64 above = u64{words[2][lane]} << 32 | words[1][lane];
    const u64 value = words[0][lane] + carries[lane] + above % limb_base * rest;
    limbs[lane] = static_cast<u32>(value % limb_base);
    carries[lane] = value / limb_base + 4 * above + above / limb_base * rest;
  }
}

void join_numbers(const DecimalCrt::Tables& tables, std::size_t limbs, const u32* residues,
                  std::size_t stride, std::size_t count, u32* numbers) {
  const std::size_t rows = tables.moduli.size() + 1;
  const Buffer<u32> factors(rows * Lanes::width);
  for (std::size_t first = 0; first < count; first += Lanes::width) {
    find_factors(tables, residues + first, stride, factors.data());
    u64 carries[Lanes::width] = {};
    const u32* cofactor = tables.cofactors.data();
    for (std::size_t limb = 0; limb < limbs; limb += band) {
      Wide sums[band];
      Wide overflows[band];
      LINPROBE_UNROLL
      for (std::size_t i = 0; i < band; ++i) sums[i] = overflows[i] = Lanes::wide_zero();
      for (std::size_t row = 0; row < rows;) {
        for (const std::size_t end = lesser(rows, row + terms_per_spill); row < end; ++row) {
          const Word factor = Lanes::load(element(factors.data(), static_cast<int>(row)));
          LINPROBE_UNROLL
          for (std::size_t i = 0; i < band; ++i) {
            sums[i] = Lanes::wide_plus(sums[i],
                                       Lanes::uniform_product(factor, Lanes::splat(*cofactor++)));
          }
        }
        LINPROBE_UNROLL
        for (std::size_t i = 0; i < band; ++i) Lanes::spill(sums[i], overflows[i]);
      }
      LINPROBE_UNROLL
      for (std::size_t i = 0; i < band; ++i) {
        u32 column[Lanes::width];
        carry_column(sums[i], overflows[i], carries, column);
        for (std::size_t lane = 0; lane < lesser<std::size_t>(Lanes::width, count - first);
             ++lane) {
          numbers[(first + lane) * limbs + limb + i] = column[lane];
        }
      }
    }
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {
namespace {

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
    tables_.scales.push_back(static_cast<u32>((u64{1} << 58) / modulus.p));
  }
  // The ten's complement of M. Its lowest limb is not zero, as no prime divides ten.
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
