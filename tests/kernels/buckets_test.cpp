// Tables with buckets on every back end, against real probing.
#include <random>
#include <unordered_map>

#include "support/probed_trials.hpp"

namespace linprobe::testing {
namespace {

/// Returns the totals and the runs of full buckets, by probing in a map from buckets to their
/// items.
kernels::TrialCounts probed_buckets(const kernels::TrialShape& shape, u64 first, u64 count) {
  kernels::Counter totals;
  kernels::Counter clusters;
  for (u64 trial = first; trial < first + count; ++trial) {
    std::unordered_map<u64, u64> items;
    const auto is_full = [&](u64 bucket) {
      const auto found = items.find(bucket % shape.cells);
      return found != items.end() && found->second == shape.bucket;
    };
    u64 total = 0;
    for (u64 bucket : hashes_of(shape, trial)) {
      for (; is_full(bucket); ++bucket) ++total;
      ++items[bucket % shape.cells];
    }
    totals.add(total);
    if (shape.items == shape.cells * shape.bucket) clusters.add(shape.cells);
    for (const auto& [bucket, held] : items) {
      if (!is_full(bucket) || is_full(bucket + shape.cells - 1)) continue;
      u64 length = 1;
      while (is_full(bucket + length)) ++length;
      clusters.add(length);
    }
  }
  return {.totals = totals.runs(), .clusters = clusters.runs()};
}

void expect_probed_buckets(const kernels::TrialShape& shape, u64 first, u64 count) {
  SCOPED_TRACE(::testing::Message() << shape.items << " items in " << shape.cells << " buckets of "
                                    << shape.bucket << ", in " << shape.leaves() << " leaves");
  const kernels::TrialCounts expected = probed_buckets(shape, first, count);
  on_every_backend([&](kernels::Backend& backend) {
    const kernels::TrialCounts found = backend.simulate(shape, first, count, never);
    EXPECT_EQ(found.totals, expected.totals);
    EXPECT_EQ(found.clusters, expected.clusters);
  });
}

struct BucketCase {
  u64 buckets;
  u64 bucket;
  u64 items;

  [[nodiscard]] kernels::TrialShape shape(kernels::Insertion insertion,
                                          kernels::Placement placement) const {
    return kernels::with_buckets(
        kernels::make_trial_shape(buckets, items, 19, insertion, placement), bucket);
  }
};

TEST(BucketKernels, EveryScannedShapeEqualsRealProbing) {
  const BucketCase tables[]{
      {1, 2, 0},           {1, 128, 128},        {3, 2, 5},           {128, 8, 922},
      {255, 3, 765},       {1001, 5, 4900},      {512, 128, 65'536},  {9001, 2, 17'000},
      {16'384, 4, 65'000}, {1300, 127, 165'000}, {40'001, 2, 80'002}, {30'000, 16, 2000}};
  for (const BucketCase& table : tables) {
    expect_probed_buckets(table.shape(kernels::Insertion::any, kernels::Placement::shuffled),
                          (u64{1} << 32) - 1, std::min<u64>(2 + 5000 / (table.items + 1), 40));
  }
}

/// Tiny leaves make carries and runs of full buckets pass through many leaves and wrap around.
TEST(BucketKernels, RandomLeafSizesEqualRealProbing) {
  std::mt19937_64 random(20);
  for (int i = 0; i < cases(40); ++i) {
    const u64 buckets = 1 + random() % 300;
    const u64 bucket = 2 + random() % (i % 4 == 0 ? 127 : 7);
    const BucketCase table{buckets, bucket,
                           buckets * bucket - random() % (i % 3 == 0 ? 2 : buckets)};
    kernels::TrialShape shape = table.shape(kernels::Insertion::any, kernels::Placement::shuffled);
    shape.sparse = false;
    shape.leaf_bits = int(2 + random() % 7);
    expect_probed_buckets(shape, random() % 1000, 1 + i % 3);
  }
}

TEST(BucketKernels, TheLiteralEngineTakesAnyWidthAndSparseTables) {
  const BucketCase tables[]{{1, 1000, 1000}, {3, 2, 5},      {7, 300, 2050},
                            {40, 4, 160},    {9600, 2, 299}, {most_cells / 2, 2, 1100}};
  for (const BucketCase& table : tables) {
    expect_probed_buckets(table.shape(kernels::Insertion::first_come, kernels::Placement::plain), 0,
                          2 + 3000 / table.items);
  }
}

}  // namespace
}  // namespace linprobe::testing
