// The engine `counts`: its tabulated law against Poisson's, and its kernels against real probing.
#include <algorithm>
#include <array>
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

/// These tables take every kernel of a GPU, with both ways to draw a hash. The last two have
/// several leaves, of which some are drawn again if the table is full.
constexpr std::array<u64, 8> cells_for_each_kernel{900,  1024,   3900,   4096,
                                                   9001, 16'384, 25'000, 49'152};

/// Real escapes are rare, and nearly never large. Under this law half of all bytes are escapes, and
/// one escape in 32 has a count from 1 to 19.
TEST(CountKernels, FrequentAndLargeEscapesEqualRealProbing) {
  for (const u64 cells : cells_for_each_kernel) {
    kernels::TrialShape shape = counted_shape(cells, cells, 17);
    shape.count_law = {{100, 120, 124, 126, 127}, {}};
    for (u64 k = 0; k < CountLaw::most_count; ++k)
      shape.count_law.last_escape[k] = (u64{1} << 63) - (u64{1} << 58) + (k << 53);
    expect_probed_totals(shape, 0, 6);
  }
}

/// With the mean 0 all items are missing, so the histogram must be that of the fast engine.
TEST(CountKernels, WithoutCountsTheyAreTheFastEngine) {
  for (const u64 cells : cells_for_each_kernel) {
    kernels::TrialShape shape =
        kernels::make_trial_shape(cells, cells, 19, kernels::Insertion::none);
    const kernels::Runs expected = probed_totals(shape, 0, 12);
    shape.draws_counts = true;
    shape.count_law = kernels::poisson_law(0);
    on_every_backend([&](kernels::Backend& backend) {
      EXPECT_EQ(backend.simulate(shape, 0, 12, never).totals, expected) << cells << " cells";
    });
  }
}

/// The low word of an escape's bits decides only once in 2^31 times, so a bound is put on either
/// side of the bits of cell 0. All bytes but 0 are escapes here.
TEST(CountKernels, TheLastBitOfAnEscapeCounts) {
  kernels::TrialShape shape = counted_shape(300, 300, 17);
  shape.count_law = {};
  const kernels::scalar::Source source{shape.seed, 0, 0, kernels::scalar::Source::counting};
  const auto words = source.calls(0, kernels::escape_round);
  const u64 bits = u64{words.word[0] >> 1} << 32 | words.word[1];
  std::vector<kernels::Runs> totals;
  for (const u64 bound : {bits - 1, bits}) {
    std::fill_n(shape.count_law.last_escape, CountLaw::most_count, ~u64{0} >> 1);
    shape.count_law.last_escape[0] = bound;
    expect_probed_totals(shape, 0, 1);
    totals.push_back(probed_totals(shape, 0, 1));
  }
  EXPECT_NE(totals[0], totals[1]);
}

TEST(CountKernels, TheLiteralEngineDrawsTheSameCounts) {
  kernels::TrialShape shape = counted_shape(300, 280, 18, 7);
  shape.insertion = kernels::Insertion::first_come;
  expect_probed_totals(shape, 0, 40);
}

}  // namespace
}  // namespace linprobe::testing
