// Runs (2.1) at a point of the unit circle, and takes [z^n] of the power in (1.5) by a contour sum.
#include "numeric/characteristic.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "base/costs.hpp"
#include "base/quantile.hpp"
#include "numeric/tree_function.hpp"

namespace linprobe::numeric {
namespace {

constexpr Wide two_pi = 2 * std::numbers::pi_v<Wide>;
/// The contour sum drops the terms below e^-46 of its total. That is 1e-20, or a tenth of the
/// rounding of a long double.
constexpr Wide negligible_log = 46;
/// The searches for the sizes end here. Larger jobs are refused for their memory in any case.
constexpr u64 most_terms = u64{1} << 40;
constexpr u64 most_nodes = u64{1} << 62;
/// FFTW takes its length as an int.
constexpr u64 most_fft_nodes = u64{1} << 30;
/// Long loops let the caller stop them after this many steps.
constexpr u64 steps_between_polls = 65'536;

/// Returns T(rho e^(i angle)) - a, where T is the tree function.
WideComplex tree_function_change(Wide a, Wide angle) {
  return a * complex_expm1(tree_logarithm(a, 1 - a, {0, angle}));
}

/// Returns the logarithm of the chance that r clusters hold k items in all, if the length of each
/// has Borel's law with the parameter a. That chance is r/(k + r) times the Poisson(a (k + r))
/// chance of k, which is taken by Stirling's formula.
Wide log_chance(Wide k, Wide r, Wide a) {
  if (k < 1) return -r * a;
  const Wide excess = (a * r - (1 - a) * k) / k;
  return std::log(r / (k + r)) - std::log(two_pi * k) / 2 - k * (excess - std::log1p(excess));
}

/// Evaluates a polynomial at a point of the unit circle, in doubles if `rounded` holds its terms.
/// The powers then come from a short table, since the rounding of one long chain of products would
/// add up.
WideComplex evaluate_on_circle(const std::vector<WideComplex>& terms,
                               const std::vector<Complex>& rounded, WideComplex z) {
  WideComplex value;
  if (rounded.empty()) {
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) value = times(value, z) + *term;
    return value;
  }
  constexpr std::size_t stride = 256;
  std::array<Complex, stride> powers;
  WideComplex step = 1;
  for (std::size_t i = 0; i < std::min(stride, terms.size()); ++i, step = times(step, z))
    powers[i] = Complex(step);
  for (std::size_t end = terms.size(); end > 0;) {
    const std::size_t first = (end - 1) / stride * stride;
    const kernels::cpu::ComplexPair pair{&rounded[first], powers.data()};
    value = times(value, step) + WideComplex(kernels::cpu::complex_dot({&pair, 1}, end - first));
    end = first;
  }
  return value;
}

}  // namespace

WideComplex unit_root(u128 numerator, u64 denominator) {
  const auto turn = static_cast<u64>(numerator % denominator);
  // The nearer way round keeps a small angle's relative precision.
  const Wide part =
      turn > denominator / 2 ? -static_cast<Wide>(denominator - turn) : static_cast<Wide>(turn);
  return std::polar(1.0L, two_pi * part / static_cast<Wide>(denominator));
}

SeriesSizes::SeriesSizes(const Problem& problem, double tolerance, double phase, bool alternative)
    : items(problem.items), empty(problem.cells - problem.items) {
  const auto n = static_cast<Wide>(items);
  const auto r = static_cast<Wide>(empty);
  // At the tilt a, the terms fall by about exp(-(1 - a)^2 / 2) from one order to the next. Near
  // full load the tilt stays below the load, where they fall by e^-4 over n orders. The wanted
  // coefficient then loses only that factor, and about 9n nodes make its alias e^-36 times smaller.
  constexpr Wide fall_over_n_orders = 4;
  // Below n = 23 that rule would push the tilt towards 0 and past it.
  constexpr Wide least_tilt = 0.4L;
  tilt = std::min(n / (n + r), std::max(1 - std::sqrt(2 * fall_over_n_orders / n), least_tilt));
  // This shift changes every rounding, but moves the mean of the items in all clusters by only a
  // tenth of its standard deviation.
  constexpr Wide alternative_shift = 0.1L;
  if (alternative) tilt *= 1 - alternative_shift / std::sqrt(n);
  // Three things are left out: the long clusters, and an alias on either side of z^n. Each is
  // estimated by its leading term and held to a twentieth of the tolerance, which leaves a margin
  // of more than six for the further terms.
  constexpr Wide shares_of_tolerance = 20;
  const Wide log_tolerance = std::log(static_cast<Wide>(tolerance) / shares_of_tolerance);
  // One of the r clusters is longer than k with at most r times the chance of the length k + 1,
  // over `decay`, which sums a geometric series. Given that the clusters hold n items, that chance
  // grows by at most the ratio of the likeliest total's chance to that of n. The former is about (1
  // - a) / sqrt(2 pi n), and the 1 below stands for ln sqrt(2 pi) = 0.92.
  const Wide decay = -std::expm1(1 - tilt + std::log(tilt));
  terms = first_where(1, std::min(items, most_terms), [&](Wide k) {
    return std::log(r / decay) + log_chance(k + 1, 1, tilt) <
           log_tolerance +
               std::min(log_chance(n, r, tilt) + std::log(n) / 2 - std::log(1 - tilt) + 1, 0.0L);
  });
  nodes = central_nodes = 0;
  whole_circle = false;
  // The phase of a value is about `phase` radians, and doubles round it by 1e-16 of that. Once that
  // passes 1e-13, extended precision is worth its quadratic time.
  constexpr double large_phase = 1000;
  extended = terms <= costs::angles::most_cheap_direct_terms ||
             (terms <= costs::angles::most_direct_terms && phase > large_phase);
  if (empty == 1) {
    terms = items;
    return;
  }
  // A sum over N nodes also picks up the coefficients of z^(n+N) and z^(n-N), so N is the least
  // period at which both are negligible beside that of z^n.
  const Wide limit = log_chance(n, r, tilt) + log_tolerance;
  nodes = first_where(1, most_nodes, [&](Wide period) {
    return log_chance(n + period, r, tilt) < limit &&
           (period > n || log_chance(n - period, r, tilt) < limit);
  });
  // FFTW is fast for lengths of 4, 5, 6 or 7 times a power of two.
  nodes = round_up(nodes, std::max<u64>(std::bit_floor(nodes) / 4, 2));
  central_nodes = first_where(1, nodes / 2, [&](Wide index) {
    return r * tree_function_change(tilt, two_pi * index / static_cast<Wide>(nodes)).real() <
           -negligible_log;
  });
  const double near_axis = seconds_per_angle();
  whole_circle = !extended && nodes < most_fft_nodes && nodes > terms;
  whole_circle = whole_circle && seconds_per_angle() < near_axis;
}

double SeriesSizes::seconds_per_angle() const {
  const auto k = static_cast<double>(terms);
  using namespace costs::angles;
  const double recurrence = extended ? direct_product_seconds * k * k
                                     : online_product_seconds * k * std::pow(std::log2(k + 1), 2);
  if (whole_circle) {
    return recurrence + fft_node_seconds * double(nodes) +
           central_node_seconds * double(central_nodes);
  }
  const double term_seconds = extended ? direct_product_seconds : single_node_term_seconds;
  return recurrence +
         visits_per_central_node * double(central_nodes) * (single_node_seconds + k * term_seconds);
}

double SeriesSizes::shared_bytes() const {
  return double(sizeof(Wide)) * double(terms) +
         (whole_circle ? double(sizeof(Complex)) * double(nodes) : 0);
}

double SeriesSizes::bytes_per_thread() const {
  return double(sizeof(WideComplex) + sizeof(Complex)) * double(terms) +
         BlockedProduct::bytes(terms) +
         (whole_circle ? double(sizeof(Complex)) * double(nodes) : 0);
}

Characteristic::Characteristic(const SeriesSizes& sizes, const Context& context)
    : sizes_(sizes), rho_(sizes.tilt * std::exp(-sizes.tilt)), base_(sizes.terms + 1, 1) {
  for (u64 k = 1; k <= sizes.terms; ++k) {  // This uses F_k(1) = (k + 1)^(k - 1).
    if (k % steps_between_polls == 0) context.poll("preparing", 0);
    base_[k] = base_[k - 1] * rho_ * std::exp(static_cast<Wide>(k - 1) * std::log1p(1.0L / k));
  }
  if (sizes.nodes == 0) return;
  if (sizes.whole_circle) {
    half_circle_.resize(sizes.nodes / 2 + 1);
    circle_fft_.emplace(sizes.nodes, 1);
  }
  const u64 count = sizes.whole_circle ? half_circle_.size() : sizes.central_nodes + 1;
  constexpr u64 chunk = 4096;
  std::vector<Wide> sums(divide_up(count, chunk));
  context.parallel("preparing", sums.size(), [&](u64 part, int) {
    for (u64 i = part * chunk; i < std::min(count, (part + 1) * chunk); ++i) {
      const Node<Wide> here = node(static_cast<i64>(i));
      sums[part] += (i == 0 || 2 * i == sizes.nodes ? 1 : 2) * std::exp(here.log_weight).real();
      if (sizes.whole_circle) half_circle_[i] = {Complex(here.log_weight), Complex(here.inverse)};
    }
  });
  for (const Wide sum : sums) total_weight_ += sum;
}

Characteristic::Node<Wide> Characteristic::node(i64 index) const {
  const Wide angle = two_pi * static_cast<Wide>(index) / static_cast<Wide>(sizes_.nodes);
  // At x = 1, the series F is e^T.
  const WideComplex change = tree_function_change(sizes_.tilt, angle);
  const WideComplex log_weight = static_cast<Wide>(sizes_.empty) * change;
  return {{log_weight.real(),
           std::remainder(log_weight.imag() - static_cast<Wide>(sizes_.items) * angle, two_pi)},
          std::exp(-sizes_.tilt - change)};
}

/// With q_k = (1 + ... + x^k) f_k, (2.1) is (k + 1) f_(k+1) = rho [z^k] q f. The change of the
/// product q f is (change of q) f + (q at x = 1) (change of f).
void Characteristic::find_differences(Wide angle, Workspace& workspace,
                                      const std::function<void()>& poll) const {
  std::vector<WideComplex>& differences = workspace.differences;
  differences.assign(sizes_.terms + 1, 0);
  DirectProduct direct;
  if (!sizes_.extended && !workspace.product) workspace.product.emplace(sizes_.terms);
  if (!sizes_.extended) workspace.product->reset();
  const WideComplex step = complex_expm1(WideComplex(0, angle));
  WideComplex power_less_one;  // x^k - 1
  WideComplex shortfall;       // 1 + ... + x^k - (k + 1)
  for (u64 k = 0; k < sizes_.terms; ++k) {
    if (k % steps_between_polls == 0) poll();
    const auto count = static_cast<Wide>(k + 1);
    const WideComplex f = base_[k] + differences[k];
    const Terms terms{times(shortfall, f) + count * differences[k], f, count * base_[k],
                      differences[k]};
    differences[k + 1] =
        (sizes_.extended ? direct.next(terms) : workspace.product->next(terms)) * (rho_ / count);
    power_less_one += step + times(power_less_one, step);
    shortfall += power_less_one;
  }
}

/// The peak moves off the axis as the angle grows, so each side goes on while its terms rise.
WideComplex Characteristic::sum_near_axis(const std::vector<WideComplex>& differences,
                                          const std::function<void()>& poll) const {
  std::vector<Complex> rounded;
  if (!sizes_.extended) rounded = {differences.begin(), differences.end()};
  const Wide negligible = std::log(total_weight_) - negligible_log;
  const auto half = static_cast<i64>(sizes_.nodes / 2);
  WideComplex sum;
  for (const i64 side : {1, -1}) {
    Wide previous = negligible;
    for (i64 i = side == 1 ? 0 : 1; i < half + (side == 1 ? 1 : 0); ++i) {
      poll();
      const Node<Wide> here = node(side * i);
      const WideComplex change = evaluate_on_circle(
          differences, rounded, unit_root(sizes_.nodes + side * i, sizes_.nodes));
      const WideComplex log_term = here.log_weight + static_cast<Wide>(sizes_.empty) *
                                                         complex_log1p(times(change, here.inverse));
      sum += std::exp(log_term);
      if (u64(i) >= sizes_.central_nodes && log_term.real() < std::min(negligible, previous)) break;
      previous = log_term.real();
    }
  }
  return sum;
}

/// With few empty cells the terms nearly cancel, so only their differences from x = 1 are summed.
WideComplex Characteristic::sum_whole_circle(Workspace& workspace,
                                             const std::function<void()>& poll) const {
  if (!workspace.circle) workspace.circle.emplace(sizes_.nodes);
  Complex* changes = workspace.circle->data();
  std::fill(std::copy(workspace.differences.begin(), workspace.differences.end(), changes),
            changes + sizes_.nodes, Complex());
  (*circle_fft_)(changes);
  const auto r = static_cast<double>(sizes_.empty);
  const auto negligible = static_cast<double>(std::log(total_weight_) - negligible_log);
  WideComplex sum = total_weight_;
  for (u64 i = 0; i < sizes_.nodes; ++i) {
    if (i % steps_between_polls == 0) poll();
    Node<double> here = half_circle_[std::min(i, sizes_.nodes - i)];
    if (i > sizes_.nodes / 2) here = {std::conj(here.log_weight), std::conj(here.inverse)};
    const Complex ratio = times(changes[i], here.inverse);
    if (here.log_weight.real() + r * std::max(ratio.real() + std::norm(ratio) / 2, 0.0) <
        negligible)
      continue;
    const Complex log_factor = r * complex_log1p(ratio);
    const Complex weight = std::exp(here.log_weight);
    sum += WideComplex(log_factor.real() < 1 ? times(weight, complex_expm1(log_factor))
                                             : std::exp(here.log_weight + log_factor) - weight);
  }
  return sum;
}

WideComplex Characteristic::operator()(Wide angle, Workspace& workspace,
                                       const std::function<void()>& poll) const {
  find_differences(angle, workspace, poll);
  if (sizes_.nodes == 0) return 1.0L + workspace.differences.back() / base_.back();
  return (sizes_.whole_circle ? sum_whole_circle(workspace, poll)
                              : sum_near_axis(workspace.differences, poll)) /
         total_weight_;
}

}  // namespace linprobe::numeric
