// The moments of the total displacement d, Wright's functions, and counts of connected graphs.
// docs/definitions.md defines D, F and Q.
//
// Each write_... function writes what the matching command would. Each plan_... function estimates
// the time, the memory and the output of a call, without running it.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

/// A request past one of these limits throws InputError. docs/limits.md gives their reasons.
inline constexpr std::uint64_t most_moment_order = 100;
inline constexpr std::uint64_t most_digits = 1000;
inline constexpr std::uint64_t most_formula_order = 40;
inline constexpr std::uint64_t most_wright_order = 200;
inline constexpr std::uint64_t most_graph_row_vertices = 400;
inline constexpr std::uint64_t most_random_graph_vertices = 50'000;
inline constexpr std::uint64_t most_sparse_graph_vertices = 10'000'000;

/// A Number is a result that is either an exact fraction or a correctly rounded decimal.
struct Number {
  /// The text is like "p/q" for a fraction, and else holds the decimal digits.
  std::string text;
  /// This is the nearest double, or infinity if the number is past the range of doubles.
  double value = 0;
  /// The fraction is present only if the number is exact.
  std::optional<Fraction> exact{};
};

struct MomentsRequest {
  Problem problem;
  /// The moments are computed up to this order.
  std::uint64_t order = 4;
  /// If this is set, the moments are fractions.
  bool exact = false;
  std::uint64_t digits = 20;  ///< A decimal has this many significant digits.
};

struct Moments {
  MomentsRequest request;
  /// Entry k of each list has the order k. `factorial` holds the means of d (d - 1) ... (d - k +
  /// 1).
  std::vector<Number> raw, central, factorial, cumulants;
  Number mean, variance;
  /// These are absent if the variance is 0. The skewness involves a square root, so it is always a
  /// decimal. The kurtosis of a Gaussian law is 3.
  std::optional<Number> skewness, kurtosis;
  /// These describe 1 + d/n, which is a table's average number of probes for a successful search.
  /// They are absent if there are no items.
  std::optional<Number> successful_mean, successful_variance;
  /// This is the mean number of probes of a miss, up to and including the empty cell. It is m in a
  /// full table.
  Number unsuccessful_mean;
};

/// Computes the moments by equation (5.1), without building the table.
Moments moments(const MomentsRequest& request, const RunOptions& options = {});
void write_moments(const Moments& moments, const Output& output);
/// Checks that the output will fit its disk, and then computes and writes the moments.
void compute_and_write_moments(const MomentsRequest& request, const Output& output,
                               const RunOptions& options = {});
Plan plan_moments(const MomentsRequest& request);

/// Returns Q_r(m, n) of equation (5.2) exactly. Here n may be greater than m.
Fraction q_function(std::uint64_t r, std::uint64_t cells, std::uint64_t items);
/// Returns the same value as q_function(), but keeps to the options' memory limit and stop flag.
Fraction compute_q_function(std::uint64_t r, std::uint64_t cells, std::uint64_t items,
                            const RunOptions& options);
/// Returns Q_r(m, n) as a decimal. It needs n <= m, and has no limit on their size.
Number q_decimal(std::uint64_t r, std::uint64_t cells, std::uint64_t items,
                 std::uint64_t digits = 20);

/// Entry i is a polynomial's coefficient of degree i.
using Coefficients = std::vector<Integer>;

/// For s <= n < m, the falling factorial moment of this order is
///   factor n (n-1) ... (n-s+1) / m^(s-1) times the sum over r of terms[r](m - n) Q_r(m, n - s),
/// where s is `shift`. For n < s it is 0.
struct MomentFormula {
  std::uint64_t order = 0;
  std::uint64_t shift = 0;
  Fraction factor;
  std::vector<Coefficients> terms;
};

/// Returns the formula of an order from 1 to most_formula_order.
MomentFormula moment_formula(std::uint64_t order);
void write_moment_formula(const MomentFormula& formula, const Output& output);

/// A TreeExpression stands for this function of t:
///   t^power numerator(t) / (divisor (1 - t)^pole) + logarithm ln(1/(1 - t)).
struct TreeExpression {
  std::uint64_t power = 0;
  Coefficients numerator;
  Integer divisor = 1;
  std::uint64_t pole = 0;
  Fraction logarithm = 0;

  /// Spells the expression in Python's syntax, with `variable` as the name of t.
  [[nodiscard]] std::string text(const std::string& variable) const;
};

/// Wright's function W_k is the exponential generating function of the connected labelled graphs
/// with k independent cycles, which have k - 1 more edges than vertices.
struct WrightFunction {
  std::uint64_t k = 0;
  TreeExpression w;  ///< This is W_k of equation (4.1), written in the tree function T.
  TreeExpression f;  ///< This is the coefficient of w^k in f(w, t) of equation (4.4).
  /// These are Wright's constants in W_j = b/(1-T)^(3j-3) - c/(1-T)^(3j-4) + ..., for j from 2 to
  /// k. Entry i belongs to j = i + 2, and Wright gives it the number i + 1.
  std::vector<Fraction> b, c;
  /// There are about this times v^(v - 2 + 3k/2) connected graphs with v - 1 + k edges.
  Number asymptotic;
};

WrightFunction wright(std::uint64_t k, const RunOptions& options = {});
void write_wright(const WrightFunction& function, const Output& output);
Plan plan_wright(std::uint64_t k);

/// Returns the numbers of connected labelled graphs, indexed by their edges from 0 to C(vertices,
/// 2).
std::vector<Integer> connected_graphs(std::uint64_t vertices, const RunOptions& options = {});
/// Returns the number of connected labelled graphs with exactly that many edges.
Integer connected_graphs(std::uint64_t vertices, std::uint64_t edges,
                         const RunOptions& options = {});

/// Returns the number of connected labelled graphs on V vertices with any edges, which is
/// F_(V-1)(2).
Integer all_connected_graphs(std::uint64_t vertices, const RunOptions& options = {});

/// This asks for the chance that a graph is connected, if each edge is present with the chance p.
/// `exact` and `digits` mean what they do in a MomentsRequest.
struct ConnectionRequest {
  std::uint64_t vertices = 0;
  Fraction p;
  bool exact = false;
  std::uint64_t digits = 20;
};

Number connection_probability(const ConnectionRequest& request, const RunOptions& options = {});
void write_connection_probability(const ConnectionRequest& request, const Output& output,
                                  const RunOptions& options = {});
Plan plan_connection_probability(const ConnectionRequest& request);

/// By default this asks for a row, which has a count for each number of edges. At most one of
/// `edges`, `up_to` and `total` may be set.
struct GraphsRequest {
  std::uint64_t vertices = 0;
  /// This asks only for the count with so many edges.
  std::optional<std::uint64_t> edges{};
  bool up_to = false;  ///< This asks for the rows of 1 to `vertices` vertices.
  bool total = false;  ///< This asks only for the sum of the row.
};

void write_graphs(const GraphsRequest& request, const Output& output,
                  const RunOptions& options = {});
Plan plan_graphs(const GraphsRequest& request, const RunOptions& options = {});

/// Returns the numbers of labelled trees, rooted at their least vertex, indexed by their
/// inversions.
std::vector<Integer> tree_inversions(std::uint64_t vertices, const RunOptions& options = {});

/// Returns F_n(x), by recurrence (2.1). For example, F_n(-1) counts the up-down permutations.
Fraction parking_value(std::uint64_t items, const Fraction& x, const RunOptions& options = {});
Plan plan_parking_value(std::uint64_t items, const Fraction& x);
void write_parking_value(std::uint64_t items, const Fraction& x, const Output& output,
                         const RunOptions& options = {});

#pragma GCC visibility pop
}  // namespace linprobe
