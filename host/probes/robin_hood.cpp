// Under Robin Hood the largest displacement is the largest carry, and this file finds its tail.
//
// Put z = u e^-u, so that u is the tree function of z, and the series of all parking sequences,
// the sum of F_k(1) z^k / k!, is e^u. Those whose carry stays below t have the series
// e^u / (1 + s_t), where bad_odds() gives s_t. With r = m - n, equation (1.5) and Lagrange's
// formula turn the chance of a carry of t or more into
//
//   m/r n!/m^n [u^n] e^(m u) (1 - u) (1 - (1 + s_t)^-r),
//
// and for r = 0 into the limit of that. In |u| < 1, no s_t has a pole and no 1 + s_t a zero, so the
// coefficient is the mean of the integrand over equally spaced nodes on a circle there. On the
// circle through the saddle point, only about a hundred nodes near the axis matter, and their terms
// do not cancel.
#include "probes/robin_hood.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "numeric/complex_functions.hpp"
#include "numeric/point_chances.hpp"

namespace linprobe::probes {
namespace {

/// bad_odds() leaves out the cells that get more than spare_items + min(items_per_root y, t) items,
/// where v = 1 + y is the second root below. Either term of the minimum is enough.
///
/// On a path that climbs to a high carry, a cell gets a Poisson(v) number of items. By Chernoff's
/// bound, that number passes x = 24 + 4y with a chance below exp(-(x ln(x/v) - x + v)). The
/// exponent is least near y = 2.2, where the chance is below e^-46, or 1e-20.
///
/// A cell with t + 1 items is bad whatever follows. The first cell that is left out has t + 25
/// items, and less than 2/26! of that weight, because u < 1 and t >= 1.
constexpr double spare_items = 24;
constexpr double items_per_root = 4;

/// A mean over N nodes on a circle of radius R also picks up the coefficients of u^(n+N) and
/// u^(n-N), times R^N and R^-N. The integrand is e^(m u) times a second factor, and N is the sum of
/// the distances over which the terms of the two factors die away.
///
/// The terms of e^(m u) form a Poisson law whose mean is at most n. By Bernstein's inequality, it
/// has less than exp(-x^2 / (2n + 2x/3)) of its mass past a distance x from its mean. That is at
/// most e^-48 for x = 32 + 10 sqrt(n).
constexpr double spare_nodes = 32;
constexpr double poisson_deviations = 10;
/// The terms of the second factor are centred on an order of at most about n - m R. N allows
/// twice that, as a margin for their spread.
/// That factor has no pole in |u| < 1, so its later terms fall like R^k. Going on for 40 / |ln R|
/// orders makes them fall by e^-40, or 4e-18.
///
/// This argument has no proven constant, so it was also measured, by doubling the nodes, the items
/// in a cell and last_node_exponent in this file. Of 232 tails above 1e-100, with n from 3 to 1e6
/// and with 0 to 1000 n empty cells, none moved by more than 4e-13 of itself. docs/commands.md
/// promises nine digits.
constexpr double decay_exponent = 40;

/// At an angle a from the axis, |e^(m u)| has fallen by exp(-2 m R sin^2(a/2)). The sum ends where
/// that is e^-50, or 2e-22. This leaves six digits beyond those of a double for the growth of the
/// second factor, in which |1 - u| can grow tenfold over these angles.
constexpr double last_node_exponent = 50;

/// A term is the exponential of a number that is usually of size 50 or less, and is rounded by
/// about 4e-16 of itself. The product of those figures is taken as the relative error of every
/// term. Where nearly all items must meet, the number reaches several hundred, and the term_error
/// that maxima.cpp adds covers that. ProbeTails.MaximaAreWithinTheirStatedError holds the combined
/// error against exact fractions.
constexpr double node_rounding = 2e-14;

/// Returns the y > 0 for which v = 1 + y has the same value of v e^-v as u. The odds s_t fall like
/// (u/v)^t. The equation is y - ln(1 + y) = u - 1 - ln u. The first guess is right to its leading
/// order both for small and for large y, and y only sizes a sum, so four Newton steps are ample.
double second_root(double u) {
  const double level = numeric::deviance(1, u, 1 - u);
  double y = std::sqrt(2 * level) + level;
  for (int step = 0; step < 4; ++step) y -= (y - std::log1p(y) - level) * (1 + y) / y;
  return y;
}

/// Returns s_t at u = radius e^(i angle). It is the ratio of the bad parking sequences, whose carry
/// reaches t, to the good ones.
///
/// A cell with x items lifts the carry by x - 1, which must then fall by one, x - 1 times over.
/// These descents have the ceilings t - (x - 1), ..., t - 1 above their starts. `bad[x]` is the
/// share of the cases in which some descent reaches its ceiling, and the sum of bad[x] u^x / x!
/// is s_t. One descent stays below the ceiling c with the share 1/(1 + s_c), so the loop raises the
/// ceiling from 1 to t.
numeric::Complex bad_odds(double radius, double angle, u64 t) {
  using numeric::times;
  const numeric::Complex u = std::polar(radius, angle);
  const auto most_in_a_cell = static_cast<std::size_t>(
      spare_items + std::min(items_per_root * second_root(radius), double(t)));
  std::vector<numeric::Complex> weights{1.0};
  for (std::size_t x = 1; x <= most_in_a_cell; ++x)
    weights.push_back(weights.back() * u / double(x));
  std::vector<numeric::Complex> bad(most_in_a_cell + 1);
  numeric::Complex reaches = 1;
  numeric::Complex stays = 0;
  numeric::Complex odds;
  for (u64 ceiling = 1; ceiling <= t; ++ceiling) {
    odds = 0;
    for (std::size_t x = most_in_a_cell; x > 1; --x) {
      bad[x] = reaches + times(stays, bad[x - 1]);
      odds += times(weights[x], bad[x]);
    }
    stays = std::conj(1.0 + odds) / std::norm(1.0 + odds);
    reaches = times(odds, stays);
  }
  return odds;
}

/// Returns ln(m u / n) at the saddle point, or -1/sqrt(n) if that is smaller. At the saddle point,
/// m u + u s_t'/s_t = n: the orders on which the
/// terms of the two factors are centred add up to n. Any radius would give the same coefficient, so
/// the constants of this search affect only how much the terms cancel.
double saddle_point(double m, double n, u64 t) {
  // The integrand is a Gaussian peak in ln u with this width. The circle stays one width inside
  // u = n/m, which keeps it away from the poles, which come close to u = 1 as t grows.
  const double width = 1 / std::sqrt(n);
  // Missing the saddle point by a fifth of the width makes the terms exp(0.2^2 / 2) times larger,
  // which is 2% more.
  constexpr double precision = 0.2;
  // If all n items must meet, the saddle point is at u = 0. The search is content when the orders
  // add up to n + 0.3, which makes the terms only about e^0.3 times larger.
  constexpr double spare_order = 0.3;
  // That takes m u = 0.3, so this bound on -ln(m u / n) is wide enough up to n = 0.3 e^30 = 3e12.
  // In larger tables, a carry near n is far too rare to be asked for.
  constexpr double farthest = 30;
  // The slope of arg s_t in the angle is u s_t'/s_t, which is about t + 1 to 2t. Over this angle
  // the argument therefore turns by only a few hundredths, and cannot wrap around.
  const double angle = 0.01 / double(t + 1);
  double near = width;
  double far = farthest;
  while (far - near > precision * width) {
    const double middle = std::sqrt(near * far);
    const double power = std::arg(bad_odds(n / m * std::exp(-middle), angle, t)) / angle;
    (n * std::expm1(-middle) + power > spare_order ? near : far) = middle;
  }
  return -near;
}

}  // namespace

Estimate robin_hood_tail(const Problem& problem, u64 t) {
  const auto m = static_cast<double>(problem.cells);
  const auto n = static_cast<double>(problem.items);
  const auto r = static_cast<double>(problem.cells - problem.items);
  const double shrinking = saddle_point(m, n, t);
  const double second_order = -n * std::expm1(shrinking);  // This is n - mR.
  const double radius = n / m * std::exp(shrinking);
  const double least_nodes = spare_nodes + poisson_deviations * std::sqrt(n) + 2 * second_order -
                             decay_exponent / std::log(radius);
  // With an odd number of nodes, each node but the first has a distinct conjugate.
  const double nodes = 2 * std::ceil(least_nodes / 2) + 1;
  double sum = 0;
  double error = 0;
  for (u64 j = 0; 2 * double(j) < nodes; ++j) {
    // The node is u = (n/m) e^w, so e^(m u) / u^n is a constant times exp(n (e^w - 1 - w)).
    const numeric::Complex w(shrinking, 2 * std::numbers::pi * double(j) / nodes);
    if (2 * m * radius * std::pow(std::sin(w.imag() / 2), 2) > last_node_exponent) break;
    const numeric::Complex rest = numeric::exp_remainder(w);
    const numeric::Complex loss = numeric::complex_log1p(bad_odds(radius, w.imag(), t));
    const numeric::Complex weight = std::exp(n * rest) * (r - n * (w + rest));
    const numeric::Complex term = weight * (r == 0 ? loss : -numeric::complex_expm1(-r * loss) / r);
    sum += (j == 0 ? 1 : 2) * term.real();
    // Where nearly all items must meet, s_t underflows on the way to the saddle point.
    error += node_rounding * std::abs(term) + std::numeric_limits<double>::min() * std::abs(weight);
  }
  // That constant and the factor n!/m^n together are 1 over a Poisson(n) chance of exactly n.
  const double whole = nodes * numeric::poisson_chance(problem.items, n, 0);
  return {sum / whole, error / whole};
}

}  // namespace linprobe::probes
