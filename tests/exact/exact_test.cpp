// Tests exact tables against brute force and the literal recurrence, and tests their files.
#include "exact/exact.hpp"

#include <numeric>
#include <random>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "exact/fingerprint.hpp"
#include "formats/hdf5/chunks.hpp"
#include "formats/tables/table_writer.hpp"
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

/// The residue is changed after the check of its unit, where a bad disk or bad memory would strike.
TEST(Exact, AWrongResidueFailsTheFinalCheckAndLeavesNoFile) {
  const exact::TableJob job(TableRequest{{50, 30}});
  const Context context({});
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
                      io::Sink sink({scratch / name});
                      formats::write_tables(exact::Assembler(job, read, context), {scratch / name},
                                            &sink);
                    }),
                    "failed its check");
  }
  EXPECT_TRUE(scratch.is_empty());
}

/// The answers are those that HDF5 stored for these chunks. A sum that is a multiple of 65535 is
/// too rare in real tables for reading them back to test it.
TEST(Hdf5, ChecksumsAreThoseOfTheLibrary) {
  const auto checksum = [](const std::vector<u32>& words) {
    return formats::fletcher32({reinterpret_cast<const char*>(words.data()), 4 * words.size()});
  };
  EXPECT_EQ(checksum({0, 0}), 0U);
  EXPECT_EQ(checksum({0x0100feff, 0}), 0xfffeffffU);
  EXPECT_EQ(checksum({0xfdff0100}), 0xfffffffeU);
  EXPECT_EQ(checksum({0x04030201, 0xa0b0c0d0}), 0x5f368567U);
  EXPECT_EQ(checksum(std::vector<u32>(16384, 0xffffffff)), 0xffffffffU);
  std::vector<u32> counting(20'000);
  std::iota(counting.begin(), counting.end(), 1);
  EXPECT_EQ(checksum(counting), 0xbcdefbf4U);
}

TEST(Exact, TheCheckSeesAChangeThatKeepsTheSum) {
  ExactTable table = exact_distribution({20, 10});
  std::swap(table.counts[3], table.counts[4]);
  const exact::RandomPoint point = exact::RandomPoint::independent();
  exact::Fingerprint check(point, 0);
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

TEST(Exact, ATableGivesItsLaw) {
  // Its counts are 6, 6, 3 and 1.
  const ExactTable table = exact_distribution(parking_problem(3));
  EXPECT_EQ(table.probabilities(), (std::vector{0.375, 0.375, 0.1875, 0.0625}));
  EXPECT_EQ(table.probability(2), Fraction(3, 16));
  EXPECT_EQ(table.cdf(1), Fraction(3, 4));
  EXPECT_EQ(table.tail(1), Fraction(5, 8));
  for (const u64 past : {u64{4}, ~u64{0}}) {
    EXPECT_EQ(table.probability(past), 0);
    EXPECT_EQ(table.cdf(past), 1);
    EXPECT_EQ(table.tail(past), 0);
  }
  for (const auto& [p, d] : {std::pair{0.0, 0U}, {0.375, 0}, {0.376, 1}, {0.75, 1}, {1.0, 3}})
    EXPECT_EQ(table.quantile(p), d);
  EXPECT_THROW(static_cast<void>(table.quantile(2)), InputError);

  const ExactTable sparse = exact_distribution({most_cells, 20});
  const Moments theory = moments({sparse.problem, 2, true});
  EXPECT_EQ(sparse.mean(), theory.mean.exact);
  EXPECT_EQ(sparse.variance(), theory.variance.exact);
  EXPECT_EQ(sparse.probabilities().back(), 0);
  EXPECT_EQ(sparse.probabilities()[1], nearest_double(sparse.probability(1)));
  EXPECT_EQ(sparse.tail(190), Fraction(1, integer_power(most_cells, 19)));
}

TEST(Exact, AHeldTableIsWrittenLikeAStreamedOneUnlessItIsWrong) {
  ExactTable table = exact_distribution({90, 70});
  const ScratchFolder scratch;
  for (const Format format : {Format::text, Format::csv, Format::json, Format::bfile}) {
    write_exact({table.problem}, {scratch / "table", format});
    std::ostringstream saved;
    saved << std::ifstream(scratch / "table").rdbuf();
    EXPECT_EQ(to_string(table, format), saved.str());
  }
  std::swap(table.counts[3], table.counts[4]);
  std::ostringstream stream;
  EXPECT_THROW(write_table(table, {.format = Format::csv, .stream = &stream}), CheckError);
  EXPECT_EQ(stream.str(), "");
  table.counts.pop_back();
  EXPECT_THROW(write_table(table, {.stream = &stream}), CheckError);
}

TEST(Results, GoToStringsAndStreams) {
  EXPECT_CONTAINS(to_string(moments({{3, 2}, 2, true}), Format::json), R"("mean": "1/3")");
  EXPECT_EQ(written_by([](const Output& output) { write_graphs({4, 4}, output); }), "15\n");
  std::ostringstream failed;
  failed.setstate(std::ios::badbit);
  EXPECT_THROW(write_wright(wright(1), {.stream = &failed}), RunError);
  EXPECT_THROW(write_wright(wright(1), {.path = "both", .stream = &failed}), InputError);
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
