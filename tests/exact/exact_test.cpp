#include "exact/exact.hpp"

#include <random>

#include "exact/check.hpp"
#include "exact/table_writer.hpp"
#include "io/numbers.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"

namespace linprobe::testing {
namespace {

TEST(Exact, SmallTablesEqualBruteForce) {
  for (u64 m = 1; m <= 7; ++m) {
    for (u64 n = 0; n <= std::min<u64>(m, 6); ++n) {
      EXPECT_EQ(exact_distribution({m, n}).counts, brute_force_table({m, n})) << m << " " << n;
      if (n == m) continue;
      EXPECT_EQ(exact_distribution({m, n, true}).counts, brute_force_table({m, n, true}));
    }
  }
}

TEST(Exact, GivesEquation2_2) {
  const std::vector<std::vector<Integer>> published{{1}, {1}, {2, 1}, {6, 6, 3, 1}};
  for (u64 n = 0; n < published.size(); ++n)
    EXPECT_EQ(exact_distribution(parking_problem(n)).counts, published[n]);
}

TEST(Exact, RandomTablesEqualEquations2_1And1_5) {
  constexpr u64 prime = (u64{1} << 61) - 1;
  std::mt19937_64 random(2);
  for (int i = 0; i < cases(20); ++i) {
    const u64 n = 1 + random() % 70;
    const Problem problem{n + random() % (i % 4 == 0 ? most_cells - n : 2 * n), n};
    const ExactTable table = exact_distribution(problem, {.threads = 1 + i % 3});
    const u64 x = random() % prime;
    Integer value = 0;
    for (auto c = table.counts.rbegin(); c != table.counts.rend(); ++c)
      value = (value * x + *c) % prime;
    EXPECT_EQ(value, literal_value(problem, x, prime)) << describe(problem);
    EXPECT_EQ(table.total, integer_power(problem.cells, n));
  }
}

/// Past the check of each unit, where a bad disk or bad memory would strike.
TEST(Exact, AWrongResidueFailsTheFinalCheckAndLeavesNoFile) {
  const exact::TableJob job(TableRequest{{50, 30}});
  const jobs::Context context({});
  std::vector<jobs::Part> parts;
  for (u64 unit = 0; unit < job.units(); ++unit)
    parts.push_back(job.compute(unit, *kernels::cpu::make_backend(1), never));
  ++parts[2][77];
  const auto read = [&](u64 unit, u64 first, std::span<u32> words) {
    std::copy_n(&parts[unit][first], words.size(), words.begin());
  };
  const ScratchFolder scratch;
  for (const char* name : {"table.csv", "table.json", "table.txt", "table.text"}) {
    EXPECT_CONTAINS(message_of<RunError>([&] {
                      io::AtomicFile file(scratch / name);
                      write_tables(exact::Assembler(job, read, context), {scratch / name}, file);
                    }),
                    "failed its check");
  }
  EXPECT_TRUE(scratch.is_empty());
}

TEST(Exact, TheCheckSeesAChangeThatKeepsTheSum) {
  ExactTable table = exact_distribution({20, 10});
  std::swap(table.counts[3], table.counts[4]);
  const exact::CheckPoint point = exact::CheckPoint::independent();
  exact::TableCheck check(point, 0);
  for (const Integer& count : table.counts) check.add(exact::to_limbs(count));
  EXPECT_CONTAINS(check.failure(table.problem), "random point");
}

TEST(Exact, SavedTablesLoadUnchanged) {
  const ScratchFolder scratch;
  const Problem problem{most_cells, 25, true};
  for (const char* name : {"table.csv", "table.json", "table.txt"}) {
    write_exact({problem}, {scratch / name});
    const std::vector<ExactTable> loaded = load_tables(scratch / name);
    ASSERT_EQ(loaded.size(), 1U);
    EXPECT_EQ(loaded[0].problem, problem);
    EXPECT_EQ(loaded[0].counts, exact_distribution(problem).counts);
    write_exact({parking_problem(9), true}, {scratch / name});
    EXPECT_EQ(load_tables(scratch / name).at(5).counts, brute_force_table(parking_problem(5)));
  }
}

TEST(Decimal, RatiosAreRoundedToSeventeenDigits) {
  const auto ratio = [](const Integer& a, const Integer& b) {
    return exact::Ratios(b).text(exact::to_limbs(a));
  };
  EXPECT_EQ(ratio(0, 7), "0");
  EXPECT_EQ(ratio(7, 7), "1");
  EXPECT_EQ(ratio(2, 3), "0.66666666666666667");
  EXPECT_EQ(ratio(1, 8 * integer_power(10, 2990)), "1.25e-2991");
  EXPECT_EQ(ratio(integer_power(10, 60) - 1, integer_power(10, 60)), "1");
}

}  // namespace
}  // namespace linprobe::testing
