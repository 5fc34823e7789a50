// The means of tables with buckets, against brute force, the closed forms and each other.
#include "theory/buckets.hpp"

#include <cmath>
#include <random>

#include "base/integers.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"

namespace linprobe::testing {
namespace {

/// Inserts every hash sequence, and returns the means of the displacement and of a miss.
std::pair<Fraction, Fraction> brute_force_buckets(u64 buckets, u64 bucket, u64 items) {
  u64 moves = 0;
  u64 reads = 0;
  for_each_sequence(buckets, items, [&](const std::vector<u64>& hashes) {
    std::vector<u64> held(buckets);
    for (u64 at : hashes) {
      for (; held[at] == bucket; at = (at + 1) % buckets) ++moves;
      ++held[at];
    }
    for (u64 start = 0; start < buckets; ++start) {
      u64 read = 1;
      while (read < buckets && held[(start + read - 1) % buckets] == bucket) ++read;
      reads += read;
    }
  });
  const Integer sequences = integer_power(buckets, items);
  return {make_fraction(moves, sequences), make_fraction(reads, sequences * buckets)};
}

void expect_bucket_means(u64 cells, u64 items, u64 bucket, double displacement, double miss) {
  SCOPED_TRACE(::testing::Message() << cells << " " << items << " " << bucket);
  const theory::BucketMeans means = theory::bucket_means(cells, items, bucket);
  EXPECT_NEAR(means.displacement, displacement, 1e-13 * displacement + 1e-290);
  EXPECT_NEAR(means.hit, 1 + displacement / double(std::max<u64>(items, 1)), 1e-13 * means.hit);
  EXPECT_NEAR(means.miss, miss, 1e-13 * miss);
}

TEST(BucketMeans, AreThoseOfBruteForce) {
  for (u64 buckets = 1; buckets <= 5; ++buckets) {
    for (u64 bucket = 1; bucket <= 4; ++bucket) {
      const u64 cells = buckets * bucket;
      for (u64 items = 0; items <= cells && std::pow(buckets, items) < 1e5; ++items) {
        const auto [displacement, miss] = brute_force_buckets(buckets, bucket, items);
        expect_bucket_means(cells, items, bucket, displacement.get_d(), miss.get_d());
      }
    }
  }
}

TEST(BucketMeans, OfOneCellAreTheClosedFormsAtEverySize) {
  for (const u64 cells : {u64{1000}, u64{1} << 20, u64{3'000'000'019}, most_cells}) {
    std::vector<u64> sizes{2, 900, cells / 2, cells - cells / 100, cells - cells / 10'000};
    if (cells < most_cells) sizes.insert(sizes.end(), {cells - 300, cells - 1, cells});
    for (const u64 items : sizes) {
      const Moments closed = moments({{cells, items}, 1});
      expect_bucket_means(cells, items, 1, closed.mean.value, closed.unsuccessful_mean.value);
    }
  }
}

TEST(BucketMeans, AreTheSumsOfEveryWindowInBalls) {
  std::mt19937_64 random(28);
  for (int i = 0; i < cases(30); ++i) {
    const u64 bucket = 2 + random() % (u64{1} << random() % 12);
    const u64 cells = bucket * (1 + random() % (u64{2} << random() % 11));
    const u64 items = cells - random() % (1 + (cells >> random() % 14));
    const BucketMoments sums = bucket_moments({{cells, items}, bucket});
    expect_bucket_means(cells, items, bucket, sums.mean.value, sums.unsuccessful_mean.value);
  }
}

}  // namespace
}  // namespace linprobe::testing
