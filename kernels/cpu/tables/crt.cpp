// Joins residues into decimal numbers, one in each lane, by the products that crt.hpp describes.
#include "cpu/tables/crt.hpp"

#include <algorithm>

#include "core/scalar_lanes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/tables/crt.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/tables/block_transforms-inl.hpp"
#include "cpu/tables/limb_carrier-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

constexpr std::size_t band = CrtTables::band;
/// A factor is below 2^30 and a limb below 10^9. So many of their products fit in a 64-bit sum, on
/// top of the word that the last spill left there.
constexpr int terms_per_spill = 16;
static_assert(u128{terms_per_spill} * prime_ceiling * limb_base + (u64{1} << 32) < u128{1} << 64);

/// Fills `factors` with the y_i and then with q, for the numbers in the lanes.
void find_factors(const CrtTables& tables, const u32* residues, std::size_t stride, u32* factors) {
  // The sum of the y_i/p_i is taken in fixed point, with 32 bits after the point. Each term is
  // rounded down by less than 2^-25, and there are fewer than 2^16 primes, so the sum is too low by
  // less than 2^-9. The true sum is q plus the number over M, which is below 1/4. So starting from
  // 1/2 makes the integer part exactly q.
  const int primes = static_cast<int>(tables.moduli.size());
  constexpr u32 one_half = 1U << 31;
  constexpr u32 to_32_bits = 1U << (32 - CrtTables::fraction_bits);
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

/// Writes the limbs of the sum of a matrix's rows, each times its factor. The carry out of the last
/// limb is dropped, which completes a ten's complement among the rows.
void multiply_matrix(const u32* factors, const CrtTables::Matrix& matrix, u32* limbs) {
  LimbCarrier carrier(u64{1} << 32, u128{1} << 64);
  for (std::size_t limb = 0; limb < matrix.limbs; limb += sums_in_registers) {
    Wide lows[sums_in_registers];
    Wide overflows[sums_in_registers];
    sum_limbs(factors, static_cast<int>(matrix.rows),
              &matrix.entries[limb / band * matrix.rows * band + limb % band], lows, overflows);
    for (int i = 0; i < sums_in_registers; ++i, limbs += Lanes::width) {
      Lanes::store(limbs,
                   carrier.next(lows[i], Lanes::low(overflows[i]), Lanes::high(overflows[i])));
    }
  }
}

/// Fills in the windows of one transform prime. The sum on the frequencies divides by R, and the
/// inverse transform multiplies by 2B, so the windows are scaled by R/2B.
template <int block>
void transform_cofactors(const CrtTables& tables, CrtTables::TransformPrime& prime) {
  const Modulus& modulus = prime.modulus;
  const BlockTransforms<block> transforms(modulus, prime.roots.data(), prime.inverse_roots.data());
  const Twiddle scale = modulus.twiddle(modulus.montgomery(modulus.reciprocal(2 * block)));
  const int groups = static_cast<int>(tables.cofactors.size());
  const std::size_t elements = std::size_t{2} * block * groups;
  const Buffer<u32> window(std::size_t{2} * block * Lanes::width);
  const Buffer<u32> spectra(elements * Lanes::width);
  for (i64 first = -block; first + block < std::ssize(tables.complement); first += block) {
    for (int g = 0; g < groups; ++g) {
      const std::vector<u32>& cofactor = tables.cofactors[g];
      for (int i = 0; i < 2 * block; ++i) {
        const bool is_inside = first + i >= 0 && first + i < std::ssize(cofactor);
        *element(window.data(), i) = is_inside ? modulus.times(cofactor[first + i], scale) : 0;
      }
      // multiply() goes through the windows backwards as it goes through the data forwards.
      transforms.template transform<Half::both>(window.data(), {spectra.data(), groups},
                                                groups - 1 - g);
    }
    std::vector<u32>& first_lane = prime.windows.emplace_back(elements);
    for (std::size_t i = 0; i < elements; ++i) first_lane[i] = spectra.data()[i * Lanes::width];
  }
}

/// Writes the coefficients of sum X_g (M/M_g) modulo one transform prime to `to`. `sums` has the
/// limbs of each X_g, and `spectra` is room for their transforms.
template <int block>
void convolve(const CrtTables::TransformPrime& prime, const u32* sums, Spectra spectra, u32* to) {
  const BlockTransforms<block> transforms(prime.modulus, prime.roots.data(),
                                          prime.inverse_roots.data());
  const int groups = spectra.slots;
  for (int g = 0; g < groups; ++g)
    transforms.template transform<Half::lower>(element(sums, g * block), spectra, g);
  for (const std::vector<u32>& windows : prime.windows) {
    transforms.multiply(to, UniformSpectra{windows.data(), groups}, spectra, groups - 1, 0, groups);
    to = element(to, block);
  }
}

/// Recovers each coefficient from its three residues, which lie `stride` elements apart, adds that
/// of -qM, and carries. Garner's rule writes a coefficient as a + b p_0 + c p_0 p_1. With fewer
/// than 2^16 primes it is below 2^77, so c is below 2^18.
void carry_coefficients(const CrtTables& tables, const u32* residues, int stride, Word q,
                        u32* limbs) {
  const u32 p0 = tables.transform_primes[0].modulus.p;
  const Modulus& second = tables.transform_primes[1].modulus;
  const Modulus& third = tables.transform_primes[2].modulus;
  const Field field1 = Field::of(second);
  const Field field2 = Field::of(third);
  const Twiddle over_p0_mod_p1 = second.twiddle(second.reciprocal(p0 - second.p));
  const Twiddle over_p0_mod_p2 = third.twiddle(third.reciprocal(p0 - third.p));
  const Twiddle over_p1_mod_p2 = third.twiddle(third.reciprocal(second.p - third.p));
  LimbCarrier carrier(p0, u128{p0} * second.p);
  // The primes differ by less than a factor of 2, so adding 2p keeps each difference positive.
  for (int i = 0; i < std::ssize(tables.complement); ++i) {
    const Word a = Lanes::load(element(residues, i));
    const Word r1 = Lanes::plus(Lanes::load(element(residues, stride + i)), field1.twice_p);
    const Word r2 = Lanes::plus(Lanes::load(element(residues, 2 * stride + i)), field2.twice_p);
    const Word b = field1.scale(Lanes::minus(r1, a), over_p0_mod_p1);
    const Word rest = field2.scale_lazy(Lanes::minus(r2, a), over_p0_mod_p2);
    const Word c = field2.scale(Lanes::minus(Lanes::plus(rest, field2.twice_p), b), over_p1_mod_p2);
    const Wide lowest =
        Lanes::wide_plus(Lanes::uniform_product(a, Lanes::splat(1)),
                         Lanes::uniform_product(q, Lanes::splat(tables.complement[i])));
    Lanes::store(element(limbs, i), carrier.next(lowest, b, c));
  }
}

/// Joins by groups. `room` has `room_for_groups()` elements.
void multiply_groups(const CrtTables& tables, const u32* factors, u32* room, u32* limbs) {
  const int block = static_cast<int>(tables.block);
  const int groups = static_cast<int>(tables.matrices.size());
  u32* const sums = room;
  const Spectra spectra{element(sums, groups * block), groups};
  u32* const residues = element(spectra.words, 2 * groups * block);
  for (int g = 0; g < groups; ++g) {
    multiply_matrix(factors, tables.matrices[g], element(sums, g * block));
    factors = element(factors, static_cast<int>(tables.matrices[g].rows));
  }
  const auto by_block = block == 64 ? convolve<64> : block == 128 ? convolve<128> : convolve<256>;
  const int stride = round_up(static_cast<int>(tables.complement.size()), block);
  for (int k = 0; k < std::ssize(tables.transform_primes); ++k)
    by_block(tables.transform_primes[k], sums, spectra, element(residues, k * stride));
  carry_coefficients(tables, residues, stride, Lanes::load(factors), limbs);
}

/// The room holds each X_g, its spectrum of twice the length, and the result modulo three primes.
std::size_t room_for_groups(const CrtTables& tables) {
  if (tables.block == 0) return 0;
  return 3 *
         (tables.matrices.size() * tables.block + round_up(tables.complement.size(), tables.block));
}

void prepare_windows(CrtTables& tables) {
  for (CrtTables::TransformPrime& prime : tables.transform_primes) {
    if (tables.block == 64) transform_cofactors<64>(tables, prime);
    if (tables.block == 128) transform_cofactors<128>(tables, prime);
    if (tables.block == 256) transform_cofactors<256>(tables, prime);
  }
}

void join_numbers(const CrtTables& tables, const u32* residues, std::size_t stride,
                  std::size_t count, u32* numbers) {
  const std::size_t length = tables.complement.size();
  const Buffer<u32> factors((tables.moduli.size() + 1) * Lanes::width);
  const Buffer<u32> room(room_for_groups(tables) * Lanes::width);
  const Buffer<u32> limbs(length * Lanes::width);
  for (std::size_t first = 0; first < count; first += Lanes::width) {
    find_factors(tables, residues + first, stride, factors.data());
    if (tables.block == 0) {
      multiply_matrix(factors.data(), tables.matrices.front(), limbs.data());
    } else {
      multiply_groups(tables, factors.data(), room.data(), limbs.data());
    }
    const std::size_t lanes = std::min<std::size_t>(Lanes::width, count - first);
    for (std::size_t start = 0; start < length; start += band) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        LINPROBE_UNROLL
        for (std::size_t i = 0; i < band; ++i) {
          numbers[(first + lane) * length + start + i] =
              limbs.data()[(start + i) * Lanes::width + lane];
        }
      }
    }
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(prepare_windows);
HWY_EXPORT(join_numbers);

DecimalCrt::DecimalCrt(std::span<const u32> primes, std::size_t block) : tables_(primes, block) {
  HWY_DYNAMIC_DISPATCH(prepare_windows)(tables_);
}

void DecimalCrt::join(const u32* residues, std::size_t stride, std::size_t count,
                      u32* numbers) const {
  HWY_DYNAMIC_DISPATCH(join_numbers)(tables_, residues, stride, count, numbers);
}

}  // namespace linprobe::kernels::cpu
#endif
