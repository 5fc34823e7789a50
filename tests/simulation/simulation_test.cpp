// Tests simulated laws against exact tables, and tests the sums of their units.
#include <cmath>
#include <numeric>
#include <random>

#include "core/trials/counter.hpp"
#include "simulation/statistics.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"
#include "theory/special.hpp"

namespace linprobe::testing {
namespace {

/// Tests a histogram against the law that has these weights for the values 0, 1, and so on.
double p_value_against(const kernels::Runs& runs, const std::vector<Integer>& counts) {
  const Integer total = std::accumulate(counts.begin(), counts.end(), Integer());
  std::vector<double> cdf;
  cdf.reserve(counts.size());
  Integer through;
  for (const Integer& count : counts) cdf.push_back(Fraction(through += count, total).get_d());
  Histogram histogram;
  for (const kernels::Run& run : runs) histogram.push_back({run.value, run.count});
  return simulation::goodness_of_fit(
             histogram, 1, [&](u64 d) { return cdf.at(d); }, cdf.size() - 1)
      .p_value;
}

double p_value_against_table(const kernels::Runs& runs, const Problem& problem) {
  return p_value_against(runs, exact_distribution(problem).counts);
}

TEST(Simulation, FitsExactTablesThatAreSparseLoadedOrFull) {
  for (const Problem problem : {Problem{5000, 60}, {100, 80}, {60, 60}, {3, 3}}) {
    const Simulation result =
        simulate({.problem = problem, .trials = 300'000, .seed = 11, .compare = true});
    EXPECT_GT(result.fit.value().p_value, 1e-3);
    EXPECT_GE(result.fit.value().degrees_of_freedom, 3U);
    EXPECT_LT(std::abs(result.z_score), 4);
    EXPECT_NEAR(result.variance, result.exact_variance, 4 * result.variance_standard_error);
  }
}

TEST(Simulation, TheFitRejectsABiasedGenerator) {
  const Problem problem{48, 40};
  const auto p_value_with = [&](u64 range) {
    std::mt19937_64 random(12);
    kernels::Counter totals;
    for (int trial = 0; trial < 40'000; ++trial) {
      std::vector<u64> hashes(problem.items);
      for (u64& hash : hashes) hash = random() % range % problem.cells;
      std::vector<bool> occupied(problem.cells);
      u64 total = 0;
      for (const u64 displacement : probe(hashes, occupied)) total += displacement;
      totals.add(total);
    }
    return p_value_against_table(totals.runs(), problem);
  };
  EXPECT_GT(p_value_with(u64{1} << 62), 1e-3);
  EXPECT_LT(p_value_with(256), 1e-6);  // This is the modulo bias of hashes of one byte.
}

TEST(Simulation, SplittingIntoLeavesKeepsTheExactLaw) {
  for (const kernels::TrialShape& shape :
       {kernels::TrialShape{45, 40, 13, false, 2, kernels::Insertion::none},
        {37, 37, 14, false, 4, kernels::Insertion::none},
        {700, 50, 15, true, 7, kernels::Insertion::none}}) {
    const kernels::Runs runs =
        kernels::cpu::make_backend(2)->simulate(shape, 0, 60'000, never).totals;
    EXPECT_GT(p_value_against_table(runs, {shape.cells, shape.items}), 1e-3);
  }
}

TEST(Simulation, DrawnCountsFitExactTablesUpToFullOnes) {
  for (const Problem problem : {Problem{900, 60}, {100, 80}, {120, 120}, {12, 12}, {3, 3}}) {
    const Simulation result = simulate({.problem = problem,
                                        .trials = 2'000'000,
                                        .seed = 21,
                                        .engine = Engine::counts,
                                        .compare = true});
    EXPECT_EQ(result.fit.value().against, "exact");
    EXPECT_GT(result.fit.value().p_value, 1e-3);
    EXPECT_LT(std::abs(result.z_score), 4);
  }
}

/// The law must not depend on the Poisson mean. With the load as the mean, about half of the leaves
/// pass their items, and with leaves of 16 cells each leaf has another number of items.
TEST(Simulation, DrawnCountsKeepTheExactLawForAnyMeanAndLeaves) {
  for (kernels::TrialShape shape : {kernels::TrialShape{7, 5, 22, false, 14},
                                    {6, 6, 23, false, 14},
                                    {45, 40, 24, false, 4},
                                    {37, 37, 25, false, 4}}) {
    shape.draws_counts = true;
    shape.count_law =
        kernels::poisson_law(u32(kernels::CountLaw::mean_scale * shape.items / shape.cells));
    const kernels::Runs runs =
        kernels::cpu::make_backend(2)->simulate(shape, 0, 100'000, never).totals;
    const Problem problem{shape.cells, shape.items};
    EXPECT_GT(p_value_against(runs, problem.items <= 6 ? brute_force_table(problem)
                                                       : exact_distribution(problem).counts),
              1e-3);
  }
}

TEST(Simulation, ChiSquareTailsMatchClosedForms) {
  EXPECT_DOUBLE_EQ(theory::chi_square_tail(3, 2), std::exp(-1.5));
  EXPECT_NEAR(theory::chi_square_tail(4, 1), std::erfc(std::sqrt(2.0)), 1e-16);
  EXPECT_EQ(theory::chi_square_tail(0, 5), 1);
}

/// The ranges grow until they pass both the bins that a result may have and what 128 bits can sum.
TEST(TrialSums, ASumEqualsPlainArithmetic) {
  std::mt19937_64 random(4);
  for (int i = 0; i < cases(20); ++i) {
    simulation::RunningSums sum;
    kernels::Runs all;
    Integer fourth_powers;
    const u64 centre = (u64{1} << 40) >> (random() % 24);
    for (int part = 0; part < 8; ++part) {
      const u64 spread = std::min(centre, u64{1} << random() % 26);
      kernels::Runs runs;
      for (int k = 0; k < 20; ++k)
        runs.push_back({centre - spread + random() % (2 * spread), 1 + (random() >> (30 + k))});
      kernels::normalize(runs);
      for (const auto& [value, count] : runs)
        fourth_powers += Integer(value) * value * value * value * count;
      kernels::merge_into(all, runs);
      sum.add(simulation::TrialSums({runs}));
    }
    EXPECT_EQ(sum.total().power_sum(4), fourth_powers);
    EXPECT_EQ(sum.total().to_part(), simulation::TrialSums({all}).to_part());
  }
}

TEST(TrialSums, MergesInAnyOrderAndNeverOverflows) {
  const std::vector<kernels::Runs> parts{
      {{5, 1}, {9, 2}}, {{3'000'000, 4}}, {{u64{1} << 62, u64{1} << 49}}};
  simulation::TrialSums forwards;
  simulation::TrialSums backwards;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    forwards.merge(simulation::TrialSums({parts[i]}));
    backwards.merge(
        simulation::TrialSums::from_part(simulation::TrialSums({parts[2 - i]}).to_part()));
    EXPECT_EQ(forwards.bin_bits(), (std::array<u64, 3>{0, 2, 43}.at(i)));
  }
  EXPECT_EQ(forwards.to_part(), backwards.to_part());
  EXPECT_EQ(forwards.power_sum(4),
            (Integer(1) << 297) + 625 + 2 * 6561 + 4 * Integer("81000000000000000000000000"));
  EXPECT_THROW(simulation::TrialSums::from_part({1, 2, 3}), RunError);
}

}  // namespace
}  // namespace linprobe::testing
