// Trials on every back end, against real probing and known answers.
#if __has_include(<Random123/philox.h>)
#include <Random123/philox.h>
#endif

#include <array>
#include <numeric>
#include <random>

#include "core/trials/counter.hpp"
#include "core/trials/literal.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"
#include "support/probed_trials.hpp"
#include "theory/special.hpp"

namespace linprobe::testing {
namespace {

using kernels::Insertion;
using kernels::TrialShape;

/// These are the three answers for Philox4x32-10 that the authors publish with Random123.
TEST(Philox, GivesThePublishedAnswers) {
  using Words = std::array<u32, 4>;
  const auto answer = [](const kernels::scalar::RandomWords& counter, u64 key) {
    return std::to_array(kernels::scalar::philox(counter, key).word);
  };
  EXPECT_EQ(answer({{0, 0, 0, 0}}, 0), (Words{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  EXPECT_EQ(answer({{~0U, ~0U, ~0U, ~0U}}, ~u64{0}),
            (Words{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}));
  EXPECT_EQ(answer({{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}}, 0x299f31d0a4093822),
            (Words{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

#if __has_include(<Random123/philox.h>)
TEST(Philox, EqualsRandom123) {
  std::mt19937_64 random(3);
  for (int i = 0; i < cases(1000); ++i) {
    const u64 key = random();
    const philox4x32_ctr_t counter{{u32(random()), u32(random()), u32(random()), u32(random())}};
    const philox4x32_ctr_t expected = philox4x32_R(10, counter, {{u32(key), u32(key >> 32)}});
    const auto words =
        kernels::scalar::philox({{counter[0], counter[1], counter[2], counter[3]}}, key);
    for (int w = 0; w < 4; ++w) ASSERT_EQ(words.word[w], expected[w]);
  }
}
#endif

/// Without the rejection, cells 0, 3, 6, ... of these sizes would get half of all hashes.
TEST(Hashes, HaveNoModuloBias) {
  constexpr u64 draws = 30'000;
  const auto expect_a_third = [&](const auto& hasher) {
    double multiples = 0;
    for_each_hash(hasher, draws, 0, 1, [&](u64, u64 hash) { multiples += hash % 3 == 0 ? 1 : 0; });
    EXPECT_NEAR(multiples / draws, 1.0 / 3, 0.012);
  };
  const kernels::scalar::Source source{1, 0, 0, kernels::scalar::Source::hashes};
  expect_a_third(kernels::scalar::DenseHasher(source, u64{3} << 30));
  expect_a_third(kernels::scalar::SparseHasher(source, u64{3} << 62));
}

TEST(Hashes, AreUniformAndIndependentAcrossLeaves) {
  for (const bool sparse : {false, true}) {
    const TrialShape shape{11, 2, 4, sparse, 1, Insertion::none};
    constexpr u64 trials = 24'200;
    std::vector<double> counts(121);
    for (u64 trial = 0; trial < trials; ++trial) {
      const std::vector<u64> hashes = hashes_of(shape, trial);
      ++counts.at(11 * hashes[0] + hashes[1]);
    }
    double statistic = 0;
    for (const double count : counts) statistic += (count - 200) * (count - 200) / 200;
    EXPECT_GT(theory::chi_square_tail(statistic, 120), 1e-3);
  }
}

TEST(TrialKernels, EveryShapeEqualsRealProbing) {
  const Problem problems[]{{1, 0},
                           {1, 1},
                           {2, 2},
                           {7, 5},
                           {255, 255},
                           {128, 100},
                           {256, 200},
                           {513, 500},
                           {2048, 1900},
                           {2049, 2049},
                           {4096, 4000},
                           {9001, 8000},
                           {16'384, 15'000},
                           {16'385, 16'000},
                           {70'001, 63'000},
                           {1100, 32},
                           {1200, 33},
                           {4200, 128},
                           {4200, 129},
                           {40'000, 1024},
                           {40'000, 1025},
                           {900'001, 27'000},
                           {most_cells, 20},
                           {most_cells, 100},
                           {most_cells, 700},
                           {most_cells, 3000},
                           {most_cells, 0}};
  for (const auto& [cells, items, confined] : problems) {
    // The trial numbers cross 2^32, and start in the middle of a vector.
    expect_probed_totals(kernels::make_trial_shape(cells, items, 5, Insertion::none),
                         (u64{1} << 32) - 3, std::min<u64>(4 + 10'000 / (items + 1), 150));
  }
}

/// Tiny leaves make carries pass through many leaves and wrap around.
TEST(TrialKernels, RandomLeafSizesEqualRealProbing) {
  std::mt19937_64 random(6);
  for (int i = 0; i < cases(40); ++i) {
    const u64 cells = 1 + random() % 600;
    const u64 items = cells - random() % (i % 3 == 0 ? 1 : cells);
    expect_probed_totals(
        {cells, items, random(), i % 2 == 0, int(2 + random() % 7), Insertion::none},
        random() % 1000, 1 + i % 4);
  }
}

/// 16381 cells reject about one word in 300,000, and smaller tables fewer.
TEST(TrialKernels, RejectedWordsAreRedrawnAlikeInEveryLane) {
  for (const auto& [cells, items] :
       {std::pair<u64, u64>{251, 125}, {2039, 1019}, {2039, 124}, {16'381, 8190}, {16'381, 1020}}) {
    const TrialShape shape = kernels::make_trial_shape(cells, items, 7, Insertion::none);
    for (u64 trial = 0, found = 0; found < 3; ++trial) {
      const auto hasher =
          kernels::scalar::leaf_hasher<kernels::scalar::DenseHasher>(shape, trial, 0);
      bool rejects = false;
      for (u32 call = 0; call < shape.items / 4; ++call) {
        for (const u32 word : hasher.source.calls(call, 0).word)
          rejects |= word * hasher.cells < hasher.threshold;
      }
      if (!rejects) continue;
      ++found;
      expect_probed_totals(shape, trial, 1);
      // With the mean 0, the engine `counts` hashes all items too.
      TrialShape counted = shape;
      counted.draws_counts = true;
      counted.count_law = kernels::poisson_law(0);
      expect_probed_totals(counted, trial, 1);
    }
  }
}

TEST(TrialKernels, ALargeTableIsTheSameOnEveryBackEnd) {
  const TrialShape shape = kernels::make_trial_shape(5'000'003, 4'900'000, 8, Insertion::none);
  TrialShape literal = shape;
  literal.insertion = Insertion::first_come;
  const kernels::Runs expected =
      kernels::cpu::make_backend(1)->simulate(literal, 0, 1, never).totals;
  on_every_backend([&](kernels::Backend& backend) {
    EXPECT_EQ(backend.simulate(shape, 0, 1, never).totals, expected);
  });
}

TEST_F(Gpu, BatchesChangeNothing) {
  const TrialShape shape{500, 450, 9, false, 5, Insertion::none};
  on_every_gpu({.most_memory_bytes = 40'000}, [&](kernels::Backend& backend) {  // 40 trials.
    EXPECT_EQ(backend.simulate(shape, 0, 120, never).totals, probed_totals(shape, 0, 120));
  });
}

/// More leaves than one launch takes on a small device, and than one block scans.
TEST_F(Gpu, CarriesCrossSegmentsAndLaunches) {
  const TrialShape shape{20'000, 19'900, 12, false, 2, Insertion::none};
  on_every_gpu({}, [&](kernels::Backend& backend) {
    EXPECT_EQ(backend.simulate(shape, 0, 2, never).totals, probed_totals(shape, 0, 2));
  });
}

TEST(TrialKernels, AWideHistogramIsTheSameOnEveryBackEnd) {
  expect_probed_totals(kernels::make_trial_shape(600, 600, 11, Insertion::none), 0, 400);
}

TEST(TrialKernels, AnOverfullLeafIsAnError) {
  on_every_backend([](kernels::Backend& backend) {
    for (const TrialShape& shape : {TrialShape{4000, 3000, 1, true, 12, Insertion::none},
                                    TrialShape{300, 90'000, 1, false, 14, Insertion::none}}) {
      EXPECT_THROW(backend.simulate(shape, 0, 1, never), std::runtime_error);
    }
  });
}

TEST(TrialKernels, PoliciesGiveEqualTotalsAndBackEndsEqualFigures) {
  for (const Problem problem :
       {Problem{9, 9}, {200, 180}, {5000, 100}, {20'000, 17'000}, {most_cells, 1500}}) {
    const u64 trials = 1 + 3000 / problem.items;
    for (const Insertion policy :
         {Insertion::first_come, Insertion::last_come, Insertion::robin_hood}) {
      const TrialShape shape = kernels::make_trial_shape(problem.cells, problem.items, 10, policy);
      const kernels::TrialCounts expected =
          kernels::cpu::make_backend(1)->simulate(shape, 2, trials, never);
      EXPECT_EQ(expected.totals, probed_totals(shape, 2, trials));
      on_every_backend([&](kernels::Backend& backend) {
        EXPECT_EQ(backend.simulate(shape, 2, trials, never), expected);
      });
    }
  }
}

/// Each policy by its definition: where does each item end up?
std::vector<u64> displacements_under(Insertion policy, const std::vector<u64>& hashes, u64 cells) {
  std::vector<std::optional<u64>> homes(cells);
  const auto distance = [&](u64 home, u64 cell) { return (cell + cells - home) % cells; };
  for (const u64 hash : hashes) {
    u64 free = hash;
    while (homes[free]) free = (free + 1) % cells;
    u64 place = policy == Insertion::first_come ? free : hash;
    while (policy == Insertion::robin_hood && place != free &&
           distance(*homes[place], place) >= distance(hash, place)) {
      place = (place + 1) % cells;
    }
    for (; free != place; free = (free + cells - 1) % cells)
      homes[free] = homes[(free + cells - 1) % cells];
    homes[place] = hash;
  }
  std::vector<u64> displacements;
  for (u64 cell = 0; cell < cells; ++cell) {
    if (homes[cell]) displacements.push_back(distance(*homes[cell], cell));
  }
  std::sort(displacements.begin(), displacements.end());
  return displacements;
}

struct ListingRecorder : NeverStops {
  std::vector<u64> items;
  std::vector<u64> clusters;
  u64 most = 0;

  void item(u64 displacement) { items.push_back(displacement); }
  void maxima(u64 displacement, u64 /*length*/) { most = displacement; }
  void cluster(u64 length) { clusters.push_back(length); }
};

TEST(LiteralEngine, SingleItemsEqualBruteForce) {
  for (const Problem problem : {Problem{5, 5}, {7, 4}}) {
    const u64 cells = problem.cells;
    for_each_sequence(cells, problem.items, [&](const std::vector<u64>& hashes) {
      for (const Insertion policy :
           {Insertion::first_come, Insertion::last_come, Insertion::robin_hood}) {
        std::vector<u32> slots(cells);
        kernels::scalar::ProbedTable table(cells, cells, slots.data(), nullptr);
        for (const u64 hash : hashes) table.insert(hash, policy);
        ListingRecorder recorder;
        table.survey(problem.items, recorder);
        std::sort(recorder.items.begin(), recorder.items.end());
        ASSERT_EQ(recorder.items, displacements_under(policy, hashes, cells));
        ASSERT_EQ(recorder.most, recorder.items.back());
        ASSERT_EQ(std::accumulate(recorder.clusters.begin(), recorder.clusters.end(), u64{0}),
                  problem.items);
      }
    });
  }
}

}  // namespace
}  // namespace linprobe::testing
