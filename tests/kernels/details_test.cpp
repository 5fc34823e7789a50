// The quick ways to the figures of single items and clusters, against the plain probing loop.
#include <array>
#include <random>

#include "core/trials/counter.hpp"
#include "core/trials/literal.hpp"
#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

constexpr std::array all_policies{kernels::Insertion::first_come, kernels::Insertion::last_come,
                                  kernels::Insertion::robin_hood};

void expect_plain_figures(kernels::TrialShape shape, u64 first, u64 count) {
  for (const kernels::Insertion policy : all_policies) {
    shape.insertion = policy;
    shape.placement = kernels::Placement::plain;
    const kernels::TrialCounts expected =
        kernels::cpu::make_backend(1)->simulate(shape, first, count, never);
    shape.placement = kernels::Placement::shuffled;
    on_every_backend([&](kernels::Backend& backend) {
      EXPECT_TRUE(backend.simulate(shape, first, count, never) == expected)
          << shape.cells << " cells, " << shape.items << " items, " << shape.leaves()
          << " leaves, policy " << int(policy);
    });
  }
}

TEST(DetailKernels, EveryShapeEqualsThePlainLoop) {
  const Problem problems[]{{1, 0},           {1, 1},           {2, 2},
                           {7, 5},           {64, 63},         {128, 100},
                           {1000, 1000},     {1024, 921},      {3001, 2900},
                           {8192, 7000},     {16'384, 14'000}, {16'385, 14'000},
                           {50'001, 40'000}, {1100, 32},       {40'000, 1024},
                           {100'001, 3000},  {most_cells, 0},  {most_cells, 3000}};
  for (const auto& [cells, items, confined] : problems) {
    expect_plain_figures(kernels::make_trial_shape(cells, items, 5, kernels::Insertion::none),
                         (u64{1} << 32) - 2, std::min<u64>(1 + 4000 / (items + 1), 40));
  }
}

/// Returns the first trial whose last leaf rejects this word of one of its first hundred calls.
u64 trial_with_rejection(const kernels::TrialShape& shape, int word) {
  for (u64 trial = 0;; ++trial) {
    const auto hasher = kernels::scalar::leaf_hasher<kernels::scalar::DenseHasher>(
        shape, trial, shape.leaves() - 1);
    for (u32 call = 0; call < 100; ++call) {
      if (hasher.source.calls(call, 0).word[word] * hasher.cells < hasher.threshold) return trial;
    }
  }
}

/// A leaf of 16381 cells rejects one word in 300,000, and one of 1e18 cells one in 40.
TEST(DetailKernels, RejectedWordsAreRedrawn) {
  const auto expect_alike = [](const kernels::TrialShape& shape, u64 trial) {
    expect_plain_figures(shape, trial, 1);
    const auto expected = kernels::cpu::make_backend(1)->simulate(shape, trial, 1, never);
    on_every_backend([&](kernels::Backend& backend) {
      EXPECT_TRUE(backend.simulate(shape, trial, 1, never) == expected) << shape.cells;
    });
  };
  constexpr kernels::Insertion policy = kernels::Insertion::first_come;
  expect_alike(kernels::make_trial_shape(most_cells, 1000, 5, policy), 0);
  for (const u64 cells : {16'381, 16'384 + 16'381}) {
    const kernels::TrialShape shape = kernels::make_trial_shape(cells, cells / 16, 5, policy);
    for (int word = 0; word < 4; ++word) expect_alike(shape, trial_with_rejection(shape, word));
  }
}

kernels::TrialShape random_short_leaves(std::mt19937_64& random, int i) {
  const u64 cells = 1 + random() % 400;
  const u64 items = cells - random() % (i % 3 == 0 ? std::min<u64>(cells, 3) : cells);
  return {cells, items, random(), i % 2 == 0, int(2 + random() % 7), kernels::Insertion::none};
}

/// Short leaves make clusters cross many of them, and wrap around.
TEST(DetailKernels, RandomLeafSizesEqualThePlainLoop) {
  std::mt19937_64 random(18);
  for (int i = 0; i < cases(30); ++i)
    expect_plain_figures(random_short_leaves(random, i), random() % 1000, 1 + i % 4);
}

TEST(DetailKernels, LongClustersAndLargeCarriesAreCounted) {
  kernels::TrialShape shape =
      kernels::make_trial_shape(300'001, 300'000, 2, kernels::Insertion::robin_hood);
  const kernels::TrialCounts expected = kernels::cpu::make_backend(1)->simulate(shape, 0, 1, never);
  ASSERT_GT(expected.largest.back().value, 256U);
  shape.placement = kernels::Placement::shuffled;
  on_every_backend([&](kernels::Backend& backend) {
    EXPECT_TRUE(backend.simulate(shape, 0, 1, never) == expected);
  });
}

/// The first trial overflows the bytes of the CPU's table, and the second starts with words.
TEST(DetailKernels, LastComePassesAByte) {
  kernels::TrialShape shape =
      kernels::make_trial_shape(160'000, 160'000, 2, kernels::Insertion::last_come);
  const auto backend = kernels::cpu::make_backend(1);
  const kernels::TrialCounts expected = backend->simulate(shape, 0, 2, never);
  ASSERT_GT(expected.largest.front().value, 255U);
  shape.placement = kernels::Placement::shuffled;
  EXPECT_TRUE(backend->simulate(shape, 0, 2, never) == expected);
}

struct ItemRecorder {
  kernels::Counter items;

  [[nodiscard]] static bool stopped() { return false; }
  void item(u64 displacement) { items.add(displacement); }
  static void cluster(u64 /*length*/) {}
  static void maxima(u64 /*displacement*/, u64 /*length*/) {}
};

/// The plain loop, in the order of the items' times and then of their homes after an uncrossed
/// edge.
kernels::Runs timed_displacements(const kernels::TrialShape& shape) {
  namespace scalar = kernels::scalar;
  ItemRecorder recorder;
  std::vector<u64> leaf_items(shape.leaves());
  std::vector<u64> hashes(shape.items);
  scalar::draw_hashes(shape, 0, leaf_items.data(), hashes.data(), recorder);
  std::vector<bool> occupied(shape.cells);
  u64 last = 0;
  for (u64 cell : hashes) {
    while (occupied[cell]) cell = (cell + 1) % shape.cells;
    occupied[last = cell] = true;
  }
  std::vector<std::array<u64, 3>> arrivals;
  for (u64 leaf = 0; leaf < shape.leaves(); ++leaf) {
    const auto keep = [&](u64 item, u64 hash) {
      const scalar::Source source{shape.seed, 0, u32(leaf), scalar::Source::timing};
      const u64 time = shape.leaves() == 1
                           ? item
                           : source.calls(item / 4, 0).word[item % 4] >> (32 - shape.time_bits);
      const u64 home = (leaf << shape.leaf_bits) + hash;
      arrivals.push_back({time, (home + shape.cells - last - 1) % shape.cells, home});
    };
    shape.sparse ? for_each_hash(scalar::leaf_hasher<scalar::SparseHasher>(shape, 0, leaf),
                                 leaf_items[leaf], 0, 1, keep)
                 : for_each_hash(scalar::leaf_hasher<scalar::DenseHasher>(shape, 0, leaf),
                                 leaf_items[leaf], 0, 1, keep);
  }
  std::sort(arrivals.begin(), arrivals.end());
  std::vector<u32> slots(shape.cells);
  scalar::ProbedTable table(shape.cells, shape.cells, slots.data(), nullptr);
  for (const auto& arrival : arrivals) table.insert(arrival[2], shape.insertion);
  table.survey(shape.items, recorder);
  return recorder.items.runs();
}

/// Times of few bits make ties common.
TEST(DetailKernels, TimedItemsEqualThePlainLoopInTheirOrder) {
  std::mt19937_64 random(19);
  for (int i = 0; i < cases(30); ++i) {
    kernels::TrialShape shape = random_short_leaves(random, i);
    shape.insertion = all_policies.at(random() % 2);
    shape.placement = kernels::Placement::timed;
    shape.time_bits = i % 5 == 0 ? 32 : 1 + int(random() % 8);
    const kernels::Runs expected = timed_displacements(shape);
    on_every_backend([&](kernels::Backend& backend) {
      EXPECT_EQ(backend.simulate(shape, 0, 1, never).items, expected) << i;
    });
  }
}

TEST_F(Gpu, BatchesChangeNoDetail) {
  const kernels::TrialShape shape{
      500, 450, 9, false, 5, kernels::Insertion::last_come, kernels::Placement::shuffled};
  const kernels::TrialCounts expected =
      kernels::cpu::make_backend(1)->simulate(shape, 0, 10, never);
  on_every_gpu({.most_memory_bytes = 60'000}, [&](kernels::Backend& backend) {  // Three trials.
    EXPECT_TRUE(backend.simulate(shape, 0, 10, never) == expected);
  });
}

}  // namespace
}  // namespace linprobe::testing
