// The engine `counts`: its tabulated law against Poisson's, and its kernels against real probing.
#include <random>

#include "core/trials/counts.hpp"
#include "support/probed_trials.hpp"

namespace linprobe::testing {
namespace {

using kernels::CountLaw;

/// Returns the probability of each count, by going through all bytes and all ranges of an escape.
std::vector<Fraction> probabilities_of(const CountLaw& law) {
  std::vector<Fraction> chances(CountLaw::most_count + 1);
  Fraction escape;
  for (u32 byte = 0; byte < 256; ++byte)
    (law.is_escape(byte) ? escape : chances[law.count_of_byte(byte)]) += Fraction(1, 256);
  const Integer all_escapes = Integer(1) << 63;
  Integer below;
  for (u32 count = 0; count < chances.size(); ++count) {
    const Integer through =
        count < CountLaw::most_count ? Integer(law.last_escape[count]) + 1 : all_escapes;
    EXPECT_GE(through, below);
    chances[count] += escape * (through - below) / all_escapes;
    below = through;
  }
  return chances;
}

/// Poisson's law is taken from 40 terms of the exponential series, which leave out less than 1e-47.
TEST(CountLaw, IsWithinItsBoundOfPoissonsLawForEveryMean) {
  const Fraction bound = Fraction(1) >> 62;
  for (u32 scaled_mean = 0; scaled_mean <= CountLaw::mean_scale; ++scaled_mean) {
    std::vector<Fraction> terms{1};
    Fraction exponential = 1;
    for (u32 k = 1; k < 40; ++k)
      exponential += terms.emplace_back(terms.back() * scaled_mean / (CountLaw::mean_scale * k));
    std::vector<Fraction> chances = probabilities_of(kernels::poisson_law(scaled_mean));
    chances.resize(terms.size());
    Fraction distance;
    for (std::size_t k = 0; k < terms.size(); ++k)
      distance += abs(chances[k] - terms[k] / exponential) / 2;
    ASSERT_LT(distance, bound) << "at the mean " << scaled_mean << "/1024";
  }
}

kernels::TrialShape counted_shape(u64 cells, u64 items, u64 seed, int leaf_bits = 14) {
  return kernels::with_drawn_counts({cells, items, seed, false, leaf_bits});
}

TEST(CountKernels, EveryShapeEqualsRealProbing) {
  const Problem problems[]{{1, 0},          {1, 1},       {7, 7},           {20, 20},
                           {100, 90},       {1000, 900},  {1024, 921},      {1025, 1025},
                           {4096, 200},     {9001, 8000}, {16'384, 16'384}, {16'385, 16'000},
                           {70'001, 63'000}};
  for (const auto& [cells, items, confined] : problems) {
    // The trial numbers cross 2^32, and start in the middle of a vector.
    expect_probed_totals(counted_shape(cells, items, 5), (u64{1} << 32) - 3,
                         std::min<u64>(4 + 20'000 / cells, 150));
  }
}

/// The mean is drawn at random here, so leaves often pass their items and are hashed anew.
TEST(CountKernels, AnyMeanAndAnyLeafSizeEqualRealProbing) {
  std::mt19937_64 random(16);
  for (int i = 0; i < cases(40); ++i) {
    const u64 cells = 1 + random() % (i % 4 == 0 ? 6000 : 1200);
    const u64 items = cells - random() % (i % 3 == 0 ? 1 : cells);
    kernels::TrialShape shape =
        counted_shape(cells, items, random(), i % 2 == 0 ? 14 : int(6 + random() % 4));
    const u64 mean = CountLaw::mean_scale * items / cells;
    shape.count_law = kernels::poisson_law(static_cast<u32>(mean - random() % (1 + mean / 16)));
    expect_probed_totals(shape, random() % 1000, 1 + i % 7);
  }
}

/// Real escapes are rare, and nearly never large. Under this law half of all bytes are escapes, and
/// one escape in 32 has a count from 1 to 19. The low word of the bits then decides nothing, so the
/// bounds are also moved to either side of the bits of one escape.
TEST(CountKernels, FrequentAndLargeEscapesEqualRealProbing) {
  kernels::TrialShape shape = counted_shape(1500, 1500, 17);
  shape.count_law = {{100, 120, 124, 126, 127}, {}};
  for (u64 k = 0; k < CountLaw::most_count; ++k)
    shape.count_law.last_escape[k] = (u64{1} << 63) - (u64{1} << 58) + (k << 53);
  expect_probed_totals(shape, 0, 20);

  shape.count_law = {};
  const kernels::scalar::Source source{shape.seed, 0, 0, kernels::scalar::Source::counting};
  const auto words = source.calls(/*cell*/ 0, kernels::escape_round);
  const u64 bits = u64{words.word[0] >> 1} << 32 | words.word[1];
  shape.cells = shape.items = 16;
  for (const u64 bound : {bits - 1, bits}) {
    std::fill_n(shape.count_law.last_escape, CountLaw::most_count, ~u64{0} >> 1);
    shape.count_law.last_escape[0] = bound;
    expect_probed_totals(shape, 0, 1);
    EXPECT_EQ(kernels::scalar::escaped_count(shape.count_law, source, 0), bound < bits ? 1U : 0U);
  }
}

TEST(CountKernels, TheLiteralEngineDrawsTheSameCounts) {
  kernels::TrialShape shape = counted_shape(300, 280, 18, 7);
  shape.insertion = kernels::Insertion::first_come;
  expect_probed_totals(shape, 0, 40);
}

}  // namespace
}  // namespace linprobe::testing
