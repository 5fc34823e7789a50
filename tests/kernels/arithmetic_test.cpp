// Tests modular arithmetic at the ends of its ranges, and the CRT.
#include <algorithm>
#include <random>

#include "base/integers.hpp"
#include "core/tables/prime_tables.hpp"
#include "core/tables/primes.hpp"
#include "core/trials/hashes.hpp"
#include "exact/decimal.hpp"
#include "support/fixtures.hpp"

// The extremes are set word by word, so the lanes are scalar.
#undef HWY_COMPILE_ONLY_STATIC
#define HWY_COMPILE_ONLY_SCALAR
#include "cpu/tables/block_operations-inl.hpp"

namespace linprobe::testing {
namespace {

namespace one_lane = kernels::cpu::HWY_NAMESPACE;

TEST(Field, LazyRangesHoldAtTheExtremes) {
  using one_lane::Field;
  const u32 p = kernels::primes_for_bits(1).front();
  const kernels::Modulus modulus = kernels::Modulus::of(p);
  const Field field = Field::of(modulus);
  u64 sum = 0;
  for (u64 terms = Field::terms_per_fold; terms <= 8192; terms += Field::terms_per_fold) {
    sum = field.fold(sum + u64{p - 1} * (p - 1) * Field::terms_per_fold);
    ASSERT_LT(field.reduce_lazy(sum), 2 * p);
    ASSERT_EQ(modulus.montgomery(field.reduce(sum)), terms);
  }
  for (const u32 w : {0U, 1U, p / 2, p - 1}) {
    u32 x = 4 * p - 1;
    u32 y = 4 * p - 1;
    field.forward_butterfly(x, y, modulus.twiddle(w));
    EXPECT_LT(std::max(x, y), 4 * p);
    EXPECT_EQ(x % p, modulus.times(p - 1, w + 1));
    EXPECT_EQ(y % p, modulus.times(p - 1, p + 1 - w));
  }
}

/// Random residues leave the sums far below their bounds, so it takes extreme ones to show a late
/// fold.
TEST(Field, BlockProductsHoldAtTheExtremes) {
  constexpr int block = 16;
  constexpr int slots = 70;
  constexpr int row_length = 8;
  const u32 p = kernels::primes_for_bits(1).front();
  const kernels::PrimeTables tables(kernels::make_table_shape({9, 8, true}, block), p);
  const kernels::PrimeView& view = tables.view();
  const one_lane::BlockOperations<block> operations(view, never);
  // A spectrum with only its first value is a constant series.
  std::vector<u32> words(std::size_t{2} * block * slots);
  for (int slot = 0; slot < slots; ++slot) words[slot * row_length] = p - 1;
  const one_lane::Spectra spectra{words.data(), slots};
  for (int count = 1; count < slots; ++count) {
    u32 sums[block] = {};
    operations.multiply(sums, spectra, spectra, count, 0, count);
    ASSERT_LT(sums[0], p);
    ASSERT_EQ(view.modulus.montgomery(sums[0]), count);
  }
}

TEST(Field, SumsWithinABlockHoldAtTheExtremes) {
  constexpr int block = 64;
  const u32 p = kernels::primes_for_bits(1).front();
  const kernels::PrimeTables tables(kernels::make_table_shape({10, 8, true}, block), p);
  const kernels::PrimeView& view = tables.view();
  const kernels::Modulus& modulus = view.modulus;
  const one_lane::BlockOperations<block> operations(view, never);
  const std::vector<u32> taps(block, p - 1);
  std::vector<u32> y(block);
  operations.multiply_within(y.data(), taps.data(), taps.data(), block);
  const u32 one_term = modulus.reciprocal(modulus.one);
  for (u32 j = 0; j < block; ++j) ASSERT_EQ(y[j], modulus.times(j + 1, one_term));
  const std::vector<u32> two_blocks(std::size_t{2} * block, p - 1);
  operations.multiply_across(y.data(), taps.data(), &two_blocks[block]);
  EXPECT_EQ(y, std::vector<u32>(block, modulus.times(2 * block * block, one_term)));

  // For the solution to be p - 1 in every term, the input must be 2B (-1 - j/R).
  for (u32 j = 0; j < block; ++j) {
    const u32 earlier = modulus.times(j, one_term);
    y[j] = modulus.times(p - 2 * block, earlier + 1);
  }
  operations.solve(y.data(), block, taps.data(), view.ones);
  EXPECT_EQ(y, taps);
}

TEST(Crt, RecoversNumbersUpToAQuarterOfTheProduct) {
  gmp_randclass random(gmp_randinit_default);
  for (const u64 bits : {1, 59, 500, 1850, 3000, 7610, 30'000}) {
    const std::vector<u32> primes = kernels::primes_for_bits(bits);
    Integer product = 1;
    for (const u32 prime : primes) product *= prime;
    std::vector<Integer> numbers{0, 1, product / 4 - 1};
    // Carries run furthest through limbs that are all zeros or all nines.
    const Integer power = integer_power(10, Integer(product / 4).get_str().size() - 1);
    numbers.insert(numbers.end(), {power - 1, power});
    // The sums are largest if every factor y_i is p_i - 1. One is lowered, to bring that in range.
    Integer extreme = product - product / primes[0] * (primes[0] / 8 * 7);
    for (const u32 prime : primes) extreme -= product / prime;
    numbers.push_back(extreme);
    while (numbers.size() < 19) numbers.emplace_back(random.get_z_range(product / 4));
    constexpr std::size_t stride = 32;
    std::vector<u32> residues(primes.size() * stride);
    for (std::size_t i = 0; i < primes.size(); ++i) {
      for (std::size_t j = 0; j < numbers.size(); ++j)
        residues[i * stride + j] = Integer(numbers[j] % primes[i]).get_ui();
    }
    on_every_backend([&](kernels::Backend&) {
      for (const std::size_t block : {0, 64, 128, 256}) {
        const kernels::cpu::DecimalCrt crt(primes, block);
        std::vector<u32> limbs(numbers.size() * crt.limbs());
        crt.join(residues.data(), stride, numbers.size(), limbs.data());
        ASSERT_LT(*std::max_element(limbs.begin(), limbs.end()), kernels::cpu::limb_base);
        for (std::size_t j = 0; j < numbers.size(); ++j) {
          ASSERT_EQ(exact::to_integer({&limbs[j * crt.limbs()], crt.limbs()}), numbers[j])
              << bits << " bits, block " << block;
        }
      }
    });
  }
}

}  // namespace
}  // namespace linprobe::testing
