// Moments, graphs and bijections, against the paper's equations and whole tables.
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"
#include "theory/q_functions.hpp"

namespace linprobe::testing {
namespace {

/// Sums equation (5.2) term by term.
Fraction literal_q(u64 r, u64 m, u64 n) {
  Fraction sum = 0;
  Fraction term = 1;
  for (u64 k = 0; k <= n; ++k) {
    sum += term;
    term *= make_fraction(Integer(r + k + 1) * (n - k), Integer(k + 1) * m);
  }
  return sum;
}

Fraction mean_over(const ExactTable& table, const std::function<Fraction(u64)>& f) {
  Fraction sum = 0;
  for (u64 d = 0; d < table.counts.size(); ++d) sum += f(d) * table.counts[d];
  return sum / table.total;
}

Fraction raised(const Fraction& base, u64 k) {
  return {integer_power(base.get_num(), k), integer_power(base.get_den(), k)};
}

TEST(QFunctions, SatisfyEquations5_2And5_6To5_8) {
  std::mt19937_64 random(17);
  for (int i = 0; i < cases(60); ++i) {
    const u64 m = 1 + random() % 60;
    const u64 n = 1 + random() % 60;
    const u64 r = 2 + random() % 9;
    const auto q = [&](u64 order, u64 items) { return q_function(order, m, items); };
    ASSERT_EQ(q(r - 2, n - 1), literal_q(r - 2, m, n - 1));
    EXPECT_EQ(r * q(r, n),
              m * literal_q(r - 2, m, n) - (Integer(m) - n - r) * literal_q(r - 1, m, n));
    EXPECT_EQ(r * q(r, n), m * q(r - 1, n + 1) - m * q(r - 1, n));
    EXPECT_EQ(n * q(r, n - 1), m * q(r, n) - m * q(r - 1, n));
  }
}

TEST(QFunctions, HaveTheGeneratingFunction5_3) {
  constexpr u64 m = 7;
  // The series starts as e^t, and is then divided by 1 - t/m again and again.
  std::vector<Fraction> series{1};
  for (u64 n = 1; n <= 12; ++n) series.emplace_back(series.back() / n);
  const std::vector<Fraction> exponential = series;
  for (u64 r = 0; r <= 5; ++r) {
    for (u64 n = 1; n < series.size(); ++n) series[n] += series[n - 1] / m;
    for (u64 n = 0; n < series.size(); ++n)
      EXPECT_EQ(q_function(r, m, n) * exponential[n], series[n]);
  }
}

TEST(Moments, EqualEquations5_4And5_5) {
  for (const Problem problem : {Problem{4, 3}, {9, 9}, {100, 70}, {1000, 999}, {most_cells, 80}}) {
    const u64 m = problem.cells;
    const u64 n = problem.items;
    const Moments result = moments({problem, 2, true});
    EXPECT_EQ(result.mean.exact, Fraction(n * (literal_q(0, m, n - 1) - 1) / 2));
    const Integer r = m - n;
    const Fraction choose_two =
        make_fraction(n * (n - 1) * (n - 2), 24 * Integer(m) * m) *
        (15 * literal_q(3, m, n - 3) + (4 + 3 * r) * literal_q(2, m, n - 3) +
         (5 - 3 * r) * literal_q(1, m, n - 3));
    EXPECT_EQ(result.factorial[2].exact, Fraction(2 * choose_two));
  }
}

TEST(Moments, ToOrder30EqualThoseOfWholeTables) {
  for (const Problem problem :
       {Problem{1, 0}, {1, 1}, {2, 2}, {5, 3}, {31, 30}, {30, 30}, {50, 28}, {most_cells, 10}}) {
    const ExactTable table = exact_distribution(problem);
    const Moments result = moments({problem, 30, true});
    const Fraction mean = mean_over(table, [](u64 d) { return d; });
    std::vector<Fraction> raw;
    std::vector<Fraction> cumulants{0};
    for (u64 k = 0; k <= 30; ++k) {
      raw.push_back(mean_over(table, [&](u64 d) { return raised(d, k); }));
      ASSERT_EQ(result.raw[k].text, raw[k].get_str()) << describe(problem) << ", order " << k;
      ASSERT_EQ(result.central[k].exact,
                mean_over(table, [&](u64 d) { return raised(d - mean, k); }));
      ASSERT_EQ(result.factorial[k].exact, mean_over(table, [&](u64 d) {
                  Integer falling = 1;
                  for (u64 i = 0; i < k; ++i) falling *= Integer(d) - i;
                  return falling;
                }));
      if (k == 0) continue;
      cumulants.push_back(raw[k]);
      Integer choices = 1;  // This is C(k - 1, j - 1).
      for (u64 j = 1; j < k; choices = choices * (k - j) / j, ++j)
        cumulants[k] -= choices * cumulants[j] * raw[k - j];
      ASSERT_EQ(result.cumulants[k].exact, cumulants[k]);
    }
    EXPECT_EQ(result.skewness.has_value(), problem.items > 1);
  }
}

TEST(Moments, DecimalsAreTheRoundedFractions) {
  for (const Problem problem :
       {Problem{30, 20}, {3001, 3000}, {3000, 3000}, {40'000, 3000}, {most_cells, 300}}) {
    const Moments exact = moments({problem, 7, true});
    for (const u64 digits : {1, 25, 120}) {
      const Moments decimal = moments({problem, 7, false, digits});
      const auto expect_rounded = [&](const Number& printed, const Number& truth) {
        const Fraction value = parse_fraction(printed.text, "a moment");
        Fraction unit = 1;
        while (unit > abs(*truth.exact)) unit /= 10;
        while (unit * 10 <= abs(*truth.exact)) unit *= 10;
        EXPECT_LE(2 * abs(value - *truth.exact) * integer_power(10, digits - 1), unit)
            << printed.text;
        EXPECT_DOUBLE_EQ(printed.value, truth.value);
      };
      for (u64 k = 2; k <= 7; ++k) {
        expect_rounded(decimal.central[k], exact.central[k]);
        expect_rounded(decimal.cumulants[k], exact.cumulants[k]);
      }
      expect_rounded(decimal.kurtosis.value(), exact.kurtosis.value());
      EXPECT_EQ(exact.kurtosis->text,
                Fraction(*exact.central[4].exact / raised(*exact.variance.exact, 2)).get_str());
      expect_rounded(decimal.unsuccessful_mean, exact.unsuccessful_mean);
    }
  }
}

/// Q_0(m, m) = Q_0(m, m - 1) + 1, and Ramanujan's expansion gives the latter.
TEST(Moments, HugeTablesFollowRamanujansExpansion) {
  for (const u64 m : {u64{1'000'000'000'000}, most_cells}) {
    const double root = std::sqrt(std::acos(-1.0) * static_cast<double>(m) / 2);
    EXPECT_NEAR(q_decimal(0, m, m).value / (root + 2.0 / 3 + root / 12 / static_cast<double>(m)), 1,
                1e-15);
  }
}

TEST(QFunctions, TheIntegralHoldsTheExactValue) {
  const Context context({});
  // The integral gives a bit for every 500 items or so.
  for (const Problem problem :
       {Problem{120'000, 120'000}, {120'001, 120'000}, {120'400, 120'000}, {150'000, 120'000}}) {
    const Fraction exact = theory::exact_q0(problem.cells, problem.items, context);
    for (const long precision : {64, 120}) {
      const theory::Ball ball = theory::q0_by_integral(problem.cells, problem.items, precision);
      EXPECT_TRUE(arb_contains(ball.raw(), theory::Ball(exact, 1000).raw())) << problem.cells;
      EXPECT_GE(arb_rel_accuracy_bits(ball.raw()), precision - 4);
    }
  }
}

TEST(Moments, AnExactTieIsRounded) {
  const Moments exact = moments({{128, 100}, 4, true});
  const Moments decimal = moments({{128, 100}, 4, false, 600});
  EXPECT_LE(abs(parse_fraction(decimal.mean.text, "mean") - *exact.mean.exact),
            Fraction(1, 2 * integer_power(10, 597)));
}

TEST(Moments, FormulasGiveTheSameValues) {
  for (u64 k = 1; k <= 9; ++k) {
    const MomentFormula formula = moment_formula(k);
    for (const Problem problem : {Problem{13, 12}, {40, 17}}) {
      const u64 m = problem.cells;
      const u64 n = problem.items;
      Fraction sum = 0;
      for (u64 r = 0; r < formula.terms.size(); ++r) {
        for (u64 i = 0; i < formula.terms[r].size(); ++i)
          sum += formula.terms[r][i] * integer_power(m - n, i) * literal_q(r, m, n - formula.shift);
      }
      for (u64 i = 0; i < formula.shift; ++i) sum *= make_fraction(n - i, m);
      EXPECT_EQ(moments({problem, k, true}).factorial[k].exact, Fraction(sum * m * formula.factor));
    }
  }
}

TEST(Graphs, SatisfyEquation2_17) {
  constexpr u64 order = 12;
  const Fraction x(-3, 2);
  // G' = C' G, where C is the left side and G the series under the logarithm.
  std::vector<Fraction> g{1};
  std::vector<Fraction> c_prime;
  Integer factorial = 1;
  for (u64 n = 0; n <= order; ++n) {
    c_prime.emplace_back(raised(x - 1, n) * parking_value(n, x) / factorial);
    g.emplace_back(raised(x, pairs(n + 1)) / (factorial *= n + 1));
    Fraction product = 0;
    for (u64 k = 0; k <= n; ++k) product += c_prime[k] * g[n - k];
    EXPECT_EQ(product, (n + 1) * g[n + 1]);
  }
}

TEST(Graphs, SingleCountsEqualTheirRowByEveryMethod) {
  for (const u64 v : {1, 2, 3, 13}) {
    const std::vector<Integer> row = connected_graphs(v);
    ASSERT_EQ(row.size(), pairs(v) + 1);
    for (u64 e = 0; e <= pairs(v) + 2; ++e)
      EXPECT_EQ(connected_graphs(v, e), e < row.size() ? row[e] : 0) << v << " " << e;
  }
  EXPECT_EQ(connected_graphs(70, 69 + 22), connected_graphs(70).at(69 + 22));
  EXPECT_EQ(connected_graphs(most_cells, 5), 0);
}

u64 counted_inversions(const Tree& tree) {
  u64 count = 0;
  for (u32 v = 1; v <= tree.size(); ++v) {
    for (u32 above = tree[v - 1]; above != 0; above = tree[above - 1]) count += above > v ? 1 : 0;
  }
  return count;
}

TEST(Bijections, MapEveryParkingSequenceToItsOwnTree) {
  for (u64 n = 0; n <= 6; ++n) {
    std::set<Tree> trees;
    std::vector<Integer> by_inversions(pairs(n) + 1);
    for_each_sequence(n + 1, n, [&](const std::vector<u64>& hashes) {
      const ParkingSequence sequence(hashes.begin(), hashes.end());
      std::vector<bool> occupied(n + 1);
      const std::vector<u64> moves = probe(hashes, occupied);
      if (occupied[0]) {
        if (n <= 4) {
          ASSERT_THROW(parking_to_tree(sequence), InputError);
        }
        return;
      }
      const Tree tree = parking_to_tree(sequence);
      ASSERT_EQ(counted_inversions(tree), std::accumulate(moves.begin(), moves.end(), u64{0}));
      ASSERT_EQ(tree_to_parking(tree), sequence);
      trees.insert(tree);
      ++by_inversions.at(inversions(tree));
    });
    EXPECT_EQ(trees.size() * (n + 1), integer_power(n + 1, n));
    EXPECT_EQ(by_inversions, tree_inversions(n + 1));
  }
}

/// Every graph of every tree leads back to that tree, and together they are as many as (3.2) says.
TEST(Bijections, ShareOutAllConnectedGraphsAmongTheTrees) {
  for (u64 n = 0; n <= 6; ++n) {
    std::vector<Integer> by_edges(pairs(n + 1) + 1);
    for_each_sequence(n + 1, n, [&](const std::vector<u64>& parents) {
      const Tree tree(parents.begin(), parents.end());
      for (u32 v = 1; v <= n; ++v) {
        u32 above = v;
        for (u64 step = 0; step < n && above != 0; ++step) above = tree[above - 1];
        if (above != 0) return;
      }
      const Graph optional = optional_edges(tree);
      ASSERT_EQ(optional.size(), counted_inversions(tree));
      const Graph bare = tree_to_graph(tree, 0);
      for (u64 subset = 0; subset >> optional.size() == 0; ++subset) {
        Graph graph = bare;
        for (u64 i = 0; i < optional.size(); ++i) {
          if ((subset >> i & 1) != 0) graph.push_back(optional[i]);
        }
        ASSERT_EQ(depth_first_tree(graph), tree);
        ++by_edges[graph.size()];
        if (n > 4) continue;
        ASSERT_EQ(graph_subset(graph), subset);
        std::sort(graph.begin(), graph.end());
        ASSERT_EQ(tree_to_graph(tree, subset), graph);
      }
    });
    EXPECT_EQ(by_edges, connected_graphs(n + 1));
  }
}

TEST(Bijections, MakeRoundTripsAtAHundredThousand) {
  constexpr u32 n = 100'000;
  std::mt19937_64 random(18);
  ParkingSequence mixed(n);
  for (u32 i = 0; i < n; ++i) mixed[i] = 1 + i - static_cast<u32>(random() % (std::min(i, 5U) + 1));
  std::shuffle(mixed.begin(), mixed.end(), random);
  ParkingSequence in_order(n);
  std::iota(in_order.begin(), in_order.end(), 1);
  for (const ParkingSequence& sequence : {mixed, in_order, ParkingSequence(n, 1)}) {
    const Tree tree = parking_to_tree(sequence);
    EXPECT_EQ(inversions(tree), displacement(sequence));
    EXPECT_EQ(tree_to_parking(tree), sequence);
  }
  const Tree tree = parking_to_tree(mixed);
  const Integer subset = gmp_randclass(gmp_randinit_default).get_z_bits(inversions(tree));
  const Graph graph = tree_to_graph(tree, subset);
  EXPECT_EQ(depth_first_tree(graph), tree);
  EXPECT_EQ(graph_subset(graph), subset);
}

}  // namespace
}  // namespace linprobe::testing
