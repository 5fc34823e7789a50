// Checks the hash test against real probing and against the exact table.
#include <numeric>
#include <random>

#include "hash_test/placement.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"

namespace linprobe::testing {
namespace {

TEST(HashTest, PlacementEqualsRealProbingForEverySequence) {
  for (const Problem problem : {Problem{1, 1}, {4, 4}, {5, 4}, {6, 3}}) {
    const u64 m = problem.cells;
    for_each_sequence(m, problem.items, [&](const std::vector<u64>& hashes) {
      std::vector<bool> occupied(m);
      const std::vector<u64> moves = probe(hashes, occupied);
      u64 longest = 0;
      u64 probes = 0;
      for (u64 cell = 0; cell < m; ++cell) {
        u64 run = 0;
        while (run < m && occupied[(cell + run) % m]) ++run;
        longest = std::max(longest, run);
        probes += std::min(run + 1, m);
      }
      HashCheck result{{m}};
      hash_test::place_hashes({hashes, std::vector<bool>(hashes.size())}, result,
                              Context({.threads = 1}));
      ASSERT_EQ(result.displacement, std::accumulate(moves.begin(), moves.end(), u64{0}));
      ASSERT_EQ(result.longest_cluster, longest);
      ASSERT_DOUBLE_EQ(result.unsuccessful_probes, double(probes) / double(m));
    });
  }
}

TEST(HashTest, ThePValueIsTheTailOfTheExactTable) {
  const ExactTable table = exact_distribution({50, 40});
  std::mt19937_64 random(7);
  for (int i = 0; i < cases(6); ++i) {
    std::vector<u64> hashes(40);
    for (u64& hash : hashes) hash = random() % (i % 2 == 0 ? 50 : 35);
    const HashCheck result = check_hashes(hashes, {.cells = 50, .alpha = 0.05});
    const double tail = table.tail(result.displacement).get_d();
    EXPECT_NEAR(result.p_value, tail, 1e-7);
    EXPECT_EQ(result.rejected, tail < 0.05);
  }
}

TEST(HashTest, ErrorsNameTheArgumentsOfTheLibrary) {
  EXPECT_CONTAINS(message_of<InputError>([] { check_hashes({300}, {.cells = 4, .bits = 8}); }),
                  "`bits` is 8");
  EXPECT_CONTAINS(message_of<InputError>([] {
                    check_hashes({1}, {6, Reduction::mask});
                  }),
                  "`reduction`");
}

}  // namespace
}  // namespace linprobe::testing
