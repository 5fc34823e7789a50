// The search for a quantile, and the error bounds that the laws of single searches hand to it.
#include "base/quantile.hpp"

#include <algorithm>
#include <cmath>
#include <linprobe/distribution.hpp>
#include <random>

#include "base/integers.hpp"
#include "formats/columns.hpp"
#include "probes/exact_maxima.hpp"
#include "probes/head_sums.hpp"
#include "probes/tails.hpp"
#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

using probes::Figure;

/// The uniform law on 0 to 999 has P(value <= k) = (k + 1)/1000.
TEST(Quantiles, AnOpenTieGivesExactlyTheValuesThatTheBoundsAllow) {
  std::mt19937_64 random(24);
  for (int i = 0; i < cases(300); ++i) {
    const Fraction p = make_fraction(1 + random() % 2000, 2000);
    const Fraction error = make_fraction(random() % 50 * (random() % 50), 4000);
    const auto cdf = [](u64 k) { return make_fraction(k + 1, 1000); };
    const auto scan = [&](const Fraction& level) {
      u64 k = 0;
      while (k < 999 && cdf(k) < level) ++k;
      return k;
    };
    const CdfBounds rough = [&](u64 k) { return bounds_around(cdf(k), error); };
    const Quantile open = find_quantile(p, 0, 999, {rough});
    ASSERT_EQ(open.least, scan(p - error));
    ASSERT_EQ(open.greatest, scan(p + error));
    ASSERT_EQ(open.value, scan(p));
    const CdfBounds fine = [&](u64 k) {
      EXPECT_LE(abs(cdf(k) - p), error) << "the costly method was called far from the tie";
      return bounds_around(cdf(k), 0);
    };
    const Quantile decided = find_quantile(p, 0, 999, {rough, fine});
    ASSERT_TRUE(decided.is_decided());
    ASSERT_EQ(decided.value, scan(p));
  }
}

TEST(Quantiles, ALogarithmEnclosesItsPowerFarBelowEveryDouble) {
  for (const u64 exponent : {0, 1, 50, 2991, 180'000}) {
    const Fraction power = make_fraction(1, integer_power(10, exponent));
    const Bounds bounds = bounds_of_log10(-double(exponent), 0);
    EXPECT_TRUE(bounds.least < power && power < bounds.greatest) << exponent;
    EXPECT_LT(bounds.greatest - bounds.least, power / 1e12);
  }
  EXPECT_EQ(bounds_of_log10(-1e18, 1).least, 0);
}

TEST(Quantiles, ADoubleStandsForItsShortestDigits) {
  EXPECT_EQ(level_of(0.9), Fraction(9, 10));
  EXPECT_EQ(level_of(2.5e-7), Fraction(1, 4'000'000));
  EXPECT_EQ(level_of(1), 1);
  EXPECT_THROW(level_of(std::nan("")), InputError);
  const Distribution law = distribution({10, 2});
  EXPECT_EQ(law.quantile(0.9), 0);
  EXPECT_EQ(law.quantile_range(0.9), (std::pair<u64, u64>{0, 1}));
  EXPECT_EQ(law.quantile_of(Fraction(9, 10)).greatest, 0);
  EXPECT_EQ(law.quantile_of(parse_fraction("0.9000000000000000000000001", "p")).least, 1);
}

TEST(ProbeTails, HeadSumsEncloseTheFractions) {
  std::mt19937_64 random(25);
  for (int i = 0; i < cases(20); ++i) {
    const u64 n = 2 + random() % 40;
    const Problem problem{n + (i < 8 ? i / 2 : random() % (u64{1} << (3 * i % 59))), n};
    const Policy policy = i % 2 == 0 ? Policy::fcfs : Policy::robin_hood;
    const probes::Tails tails(problem, policy, least_probe_tail);
    for (const Figure figure : probes::figures_under(policy)) {
      const probes::Support support = probes::support_of(figure, problem);
      for (u64 k = support.least + 1; k <= support.greatest && !probes::is_maximum(figure); ++k) {
        const Bounds bounds = probes::single_tail_bounds(problem, policy, figure, k, 128);
        const Fraction truth = tails.fraction(figure, k);
        ASSERT_TRUE(bounds.least <= truth && truth <= bounds.greatest) << problem.cells << " " << n;
        ASSERT_LT(bounds.greatest - bounds.least, 1e-38);
      }
    }
  }
}

/// The head sums share no code with the sums in doubles.
TEST(ProbeTails, LargeTablesKeepTwelveDigits) {
  for (const Problem problem : {Problem{100'001, 100'000},
                                {100'002, 100'000},
                                {100'000, 100'000},
                                {1 << 30, 1'000'000'000}}) {
    for (const Policy policy : {Policy::fcfs, Policy::robin_hood}) {
      const probes::SingleItems<double> singles(problem, policy,
                                                probes::longest_relevant_cluster(problem, 1e-100));
      for (const Figure figure : probes::figures_under(policy)) {
        for (const u64 k : {3, 10, 700}) {
          if (probes::is_maximum(figure) || k <= probes::support_of(figure, problem).least)
            continue;
          const double truth =
              probes::single_tail_bounds(problem, policy, figure, k, 256).least.get_d();
          EXPECT_NEAR(singles.tail(figure, k), truth, probes::term_error / 5 * truth);
        }
      }
    }
  }
}

TEST(ProbeTails, MaximaAreWithinTheirStatedError) {
  std::mt19937_64 random(26);
  double worst = 0;
  for (int i = 0; i < cases(12); ++i) {
    const u64 n = 20 + random() % 150;
    const Problem problem{n + random() % (u64{1} << i % 12), n};
    const Policy policy = random() % 2 == 0 ? Policy::fcfs : Policy::robin_hood;
    const probes::Maxima maxima(problem, policy, least_probe_tail);
    for (const Figure figure : {Figure::largest_displacement, Figure::longest_cluster}) {
      const probes::Support support = probes::support_of(figure, problem);
      for (u64 k = support.least + 1; k <= support.greatest; k += 1 + k / 2) {
        const auto [value, error] = maxima.tail_and_error(figure, k);
        const Fraction truth = probes::exact_maximum_tail(problem, policy, figure, k);
        ASSERT_LE(abs(truth - value), error) << problem.cells << " " << n << " " << k;
        if (value > 0 && value < 1)
          worst = std::max(worst, Fraction(abs(truth - value) / error).get_d());
      }
    }
  }
  RecordProperty("largest_share_of_the_stated_error", std::to_string(worst));
}

TEST(Columns, CellsNeverTouch) {
  using namespace formats;
  EXPECT_EQ(text_line({flush_left("a", 3), flush_right("b", 3), flush_left("c", 3)}), "a    b c\n");
  EXPECT_EQ(text_line({flush_left("12345", 3), flush_right("678", 3), ""}), "12345 678\n");
  EXPECT_EQ(labelled("quantile 0.999999999", "930"), "  quantile 0.999999999 930\n");
}

}  // namespace
}  // namespace linprobe::testing
