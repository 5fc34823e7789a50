// Tests the probabilities with a relative error against exact tables.
#include <array>
#include <cmath>
#include <random>

#include "support/fixtures.hpp"
#include "support/oracles.hpp"
#include "tilting/first_rows.hpp"
#include "tilting/single_rows.hpp"

namespace linprobe::testing {
namespace {

long double log_of_integer(const Integer& number) {
  long exponent = 0;
  const long double mantissa = mpz_get_d_2exp(&exponent, number.get_mpz_t());
  return std::log(mantissa) + static_cast<long double>(exponent) * std::log(2.0L);
}

/// Returns the natural logarithms of the probability, the CDF and the tail of each row.
std::vector<std::array<long double, 3>> true_logarithms(const Problem& problem) {
  const ExactTable table = exact_distribution(problem, {.device = "cpu"});
  const long double total = log_of_integer(table.total);
  std::vector<std::array<long double, 3>> rows;
  Integer before = 0;
  for (const Integer& count : table.counts) {
    rows.push_back({log_of_integer(count) - total, log_of_integer(before + count) - total,
                    log_of_integer(table.total - before) - total});
    before += count;
  }
  return rows;
}

/// The empty cells are few, or comparable with the items, or up to 1e18.
Problem random_tilted_problem(std::mt19937_64& random, int i) {
  const u64 n = 1 + random() % 70;
  const double decades = std::array{0.5, 3.0, 17.9}[i % 3];
  const double empty = std::pow(10.0, decades * double(random() % 1000) / 1000);
  return {n + u64(empty) - (i % 2 == 0 ? 1 : 0), n};
}

void expect_row(const tilting::RowLogarithms& found, const std::array<long double, 3>& truth,
                const Problem& problem, u64 d) {
  for (int column = 0; column < 3; ++column) {
    // Half of the stated error is kept for printing.
    ASSERT_LE(std::abs(found[column] * std::log(10.0L) - truth[column]), 0.5e-9)
        << problem.cells << " " << problem.items << ", row " << d << ", column " << column;
  }
}

TEST(Tilting, EveryRowAgreesWithTheExactTable) {
  std::mt19937_64 random(27);
  const Context context({});
  for (int i = 0; i < cases(24); ++i) {
    const Problem problem = random_tilted_problem(random, i);
    const auto truth = true_logarithms(problem);
    const auto found = tilting::WholeLaw(problem, context).rows(0, truth.size());
    for (u64 d = 0; d < truth.size() && !HasFailure(); ++d)
      expect_row(found[d], truth[d], problem, d);
  }
}

/// The recurrence runs in tiles only past 64 items, and skips the middle of a sum only at a large
/// tilt.
TEST(Tilting, EveryInstructionSetAgreesWithTheExactTable) {
  const Problem problem{121, 120};
  const auto truth = true_logarithms(problem);
  on_every_backend([&](kernels::Backend&) {
    const auto found = tilting::WholeLaw(problem, Context({})).rows(0, truth.size());
    for (u64 d = 0; d < truth.size() && !HasFailure(); ++d)
      expect_row(found[d], truth[d], problem, d);
  });
}

TEST(Tilting, SingleRowsAgreeInAnyOrder) {
  std::mt19937_64 random(28);
  const Context context({});
  for (int i = 0; i < cases(12); ++i) {
    const Problem problem = random_tilted_problem(random, i);
    const auto truth = true_logarithms(problem);
    const Distribution law = distribution(problem);
    tilting::SingleRows rows(problem, law.mean, law.variance);
    rows.begin(context);
    for (int j = 0; j < 8; ++j) {
      const u64 d = j == 0 ? truth.size() - 1 : random() % truth.size() / (j % 2 == 0 ? 1 : 10);
      expect_row(rows.row(d), truth[d], problem, d);
    }
  }
}

/// The rows that are kept have far smaller errors than their bound allows, so this holds each cover
/// against its own bound, also where it is no longer good enough.
TEST(Tilting, ErrorsAreWithinTheirBounds) {
  std::mt19937_64 random(29);
  for (int i = 0; i < cases(12); ++i) {
    const Problem problem = random_tilted_problem(random, i);
    const auto truth = true_logarithms(problem);
    const u64 first = tilting::count_of_first_rows(problem);
    if (first >= truth.size()) continue;
    const u64 aim = first + random() % (truth.size() - first);
    const auto cover = tilting::CoverFinder(problem, {}, 3e-10).cover(aim);
    for (u64 d = 0; d < truth.size(); ++d) {
      const auto [reference, values] = cover->rows(d, 1);
      const long double error = std::abs(values[0] - std::exp(truth[d][0] - reference));
      ASSERT_LE(std::log(error) + reference, cover->log_error(d, d))
          << problem.cells << " " << problem.items << ", row " << d << " from " << aim;
    }
  }
}

TEST(Tilting, TheFirstRowsOfASparseTableEqualBruteForce) {
  const Problem problem{17, 4};
  const std::vector<Integer> counts = brute_force_table(problem);
  const std::vector<long double> found = tilting::first_rows(problem);
  ASSERT_EQ(found.size(), counts.size());
  for (u64 d = 0; d < counts.size(); ++d)
    EXPECT_NEAR(double(std::exp(found[d]) * 17 * 17 * 17 * 17), counts[d].get_d(), 1e-9);
}

TEST(Tilting, AWindowThatDisagreesWithItsNeighbourIsRefused) {
  const Problem problem{61, 60};
  tilting::Strips strips(problem, {}, 0, pairs(problem.items));
  tilting::Strip before = strips.at(600, 0);
  while (strips.at(before.last() + 1, 1).cover == before.cover)
    before = strips.at(before.last() + 1, 1);
  const tilting::Strip after = strips.at(before.last() + 1, 1);
  tilting::require_overlap(before, after, 1e-9);
  const tilting::ScaledRows last = before.cover->rows(before.last(), 1);
  const tilting::Strip wrong{before.last(), 1, last.reference + std::log(last.values[0]) + 1e-7,
                             nullptr};
  EXPECT_THROW(tilting::require_overlap(wrong, after, 1e-9), RunError);
}

TEST(Tilting, WorkPastItsAllowanceIsOutOfReach) {
  tilting::Strips strips({2001, 2000}, {.seconds_left = 1e-3}, 0, pairs(2000));
  EXPECT_THROW(strips.at(5000, 0), tilting::OutOfReach);
}

}  // namespace
}  // namespace linprobe::testing
