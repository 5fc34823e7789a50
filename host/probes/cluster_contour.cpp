// By (1.5), a table is r = m - n independent clusters, each with Borel's law P(z) for its length,
// given that they hold n items together. A cluster is called bad if it makes a maximum reach the
// value in question. Let B(z) be the bad part of P, and x = B/P. The chance of at least one bad
// cluster is then the coefficient of z^n in P^r (1 - (1 - x)^r), divided by that in P^r.
//
// The term r x gives the expected number of bad clusters, which is a sum of positive terms. In a
// far tail that is the whole answer. Only the rest, which corrects for tables with several bad
// clusters, comes from a sum over nodes on a circle, where terms cancel.
#include "probes/cluster_contour.hpp"

#include <bit>
#include <numbers>

#include "base/costs.hpp"
#include "numeric/tree_function.hpp"
#include "probes/single_items.hpp"

namespace linprobe::probes {
namespace {

using numeric::Complex;
using numeric::exp_remainder;
using numeric::times;

using costs::probes::steps_like_an_fft_term;

/// With E bad clusters expected, the chance of two is about E^2/2. Below this E, the correction is
/// therefore under 1e-14 of the result, and is not computed.
constexpr double least_expected = 1e-14;
/// Taking the correction from E magnifies the rounding about E times. From this E on, the sum gives
/// the chance of no bad cluster instead, which is only about e^-30.
constexpr double most_expected = 30;
/// A node is left out once |P^r / z^n| has fallen by e^-75. The other factor of its term can reach
/// about e^most_expected, which leaves e^-45, or 3e-20.
constexpr double negligible_exponent = 75;
/// Each term comes from a few complex functions, so it is taken to be off by 18 times 2.2e-16. This
/// is an estimate, which ProbeTails.MaximaAreWithinTheirStatedError holds against exact fractions.
constexpr double term_rounding = 4e-15;

}  // namespace

/// A sum over N nodes also picks up the coefficient of z^(n+N). The circle either has enough nodes
/// to make that coefficient negligible, or a radius below 1 that damps it.
ClusterContour::Circle::Circle(const Problem& problem) {
  // At load a, the coefficient of z^k in P^r is r/(k + r) times the Poisson(a (k + r)) chance of k.
  // That of z^(n+gap) is thus below exp(-deviance) times that of z^n, and e^-42 is 6e-19.
  constexpr double alias_exponent = 42;
  // The correction starts with two bad clusters, whose lengths add to the gap. It is computed only
  // for lengths that are expected e^-32 times or more, which is least_expected, and a window of
  // lengths goes on for another factor of e^-38.
  constexpr double bad_cluster_exponent = 32 + window_exponent;
  // Near full load that gap is far above n. A radius with radius^N = e^-34 then damps the alias to
  // 2e-15. It also shrinks the wanted coefficient by exp(-34 n/N), and with N >= 8n that magnifies
  // the rounding at most 70 times. The 32 further nodes serve the smallest tables.
  constexpr double damping_exponent = 34;
  const auto n = static_cast<double>(problem.items);
  const double most_nodes = 8 * n + 32;
  const double room = double(problem.cells - problem.items) / double(problem.cells);
  double gap = 8;  // The search may overshoot by a quarter, since N becomes a power of two anyway.
  while (gap < most_nodes && numeric::deviance(n + gap, n + gap * n / double(problem.cells),
                                               room * gap) < alias_exponent)
    gap *= 1.25;
  gap += 2 * double(cluster_reach(problem, std::log(double(problem.cells)) + bad_cluster_exponent));
  length = std::bit_ceil(static_cast<u64>(std::min(gap, most_nodes)));
  if (gap > most_nodes) damping = damping_exponent / double(length);
}

ClusterContour::ClusterContour(const Problem& problem, double least_tail)
    : problem_(problem), least_tail_(least_tail), circle_(problem) {
  const auto m = static_cast<double>(problem.cells);
  const double load = double(problem.items) / m;
  const double room = double(problem.cells - problem.items) / m;
  for (u64 k = 0, last = longest_relevant_cluster(problem, least_tail); k <= last; ++k) {
    clusters_.push_back(m * cluster_chance<double>(problem, k));
    const auto cells = static_cast<double>(k + 1);
    borel_.push_back(numeric::poisson_chance(k, load * cells, room * double(k) - load) / cells);
  }
}

u64 ClusterContour::window_from(u64 first) const {
  const u64 end = std::min(first + cluster_window(problem_), longest()) + 1;
  double expected = 0;
  for (u64 k = first; k < end && expected < least_tail_; ++k) expected += clusters_[k];
  return expected < least_tail_ ? 0 : end - first;
}

double ClusterContour::nodes(const Problem& problem) {
  const auto empty = static_cast<double>(problem.cells - problem.items);
  if (empty == 1) return 0;
  // With growing angle, |P|^r falls first like a Gaussian, and then like exp(-r sqrt(angle)).
  const double angle = std::max(std::sqrt(2 * negligible_exponent / double(problem.items + 1)) *
                                    empty / double(problem.cells),
                                std::pow(negligible_exponent / empty, 2));
  return double(Circle(problem).length) * std::min(angle / (2 * std::numbers::pi), 0.5);
}

double ClusterContour::tail_seconds(const Problem& problem) {
  const double count = nodes(problem);
  const double steps = std::min(count * double(cluster_window(problem)),
                                steps_like_an_fft_term * double(Circle(problem).length));
  return costs::probes::horner_step_seconds * steps + costs::probes::node_seconds * count / 2;
}

double ClusterContour::bytes(const Problem& problem, int threads) {
  const double count = nodes(problem);
  const auto length = static_cast<double>(Circle(problem).length);
  const bool uses_fft = count * double(cluster_window(problem)) > steps_like_an_fft_term * length;
  return sizeof(Complex) * (count * (2 + threads) + (uses_fft ? length * (threads + 0.5) : 0));
}

void ClusterContour::find_nodes() const {
  const auto n = static_cast<double>(problem_.items);
  const double load = n / double(problem_.cells);
  const double room = double(problem_.cells - problem_.items) / double(problem_.cells);
  for (u64 j = 0; j <= circle_.length / 2; ++j) {
    const double angle = 2 * std::numbers::pi * double(j) / double(circle_.length);
    const Complex w = numeric::tree_logarithm(load, room, {-circle_.damping, angle});
    const Complex rest = exp_remainder(w);
    if (n * rest.real() < -negligible_exponent) break;
    nodes_.push_back({n * rest, std::exp(-load * (w + rest))});
  }
  if (double(nodes_.size()) * double(cluster_window(problem_)) >
      steps_like_an_fft_term * double(circle_.length))
    fft_.emplace(circle_.length, 1);
}

std::vector<Complex> ClusterContour::at_nodes(u64 first, std::vector<double> terms) const {
  for (u64 i = 0; i < terms.size() && circle_.damping > 0; ++i)
    terms[i] *= std::exp(-circle_.damping * double(first + i));
  if (fft_) {
    const numeric::ComplexBuffer values(circle_.length);
    for (u64 i = 0; i < terms.size(); ++i) values.data()[(first + i) % circle_.length] += terms[i];
    (*fft_)(values.data());
    return {values.data(), values.data() + nodes_.size()};
  }
  const auto power = [&](u64 exponent) {
    return std::polar(
        1.0, 2 * std::numbers::pi * double(exponent % circle_.length) / double(circle_.length));
  };
  std::vector<Complex> points;
  std::vector<Complex> sums(nodes_.size());
  for (u64 j = 0; j < sums.size(); ++j) points.push_back(power(j));
  for (u64 i = terms.size(); i-- > 0;) {
    for (u64 j = 0; j < sums.size(); ++j) sums[j] = times(sums[j], points[j]) + terms[i];
  }
  for (u64 j = 0; j < sums.size(); ++j) sums[j] *= power(j * first);
  return sums;
}

Estimate ClusterContour::any_bad_cluster(u64 first, const std::vector<double>& chances) const {
  long double long_sum = 0;  // A double would lose digits over a million terms.
  std::vector<double> bad(chances.size());
  for (u64 i = chances.size(); i-- > 0;) {
    long_sum += clusters_[first + i] * chances[i];
    bad[i] = borel_[first + i] * chances[i];
  }
  const auto expected = static_cast<double>(long_sum);
  const auto& [m, n, confined] = problem_;
  const auto r = static_cast<double>(m - n);
  // With one cluster, or with no room for two bad ones, the expected number is the chance itself.
  if (m - n == 1 || 2 * first > n || expected < least_expected) return {expected};
  std::call_once(once_, [&] { find_nodes(); });
  const std::vector<Complex> values = at_nodes(first, std::move(bad));
  const bool is_rare = expected < most_expected;
  long double sum = 0;
  double size = 0;
  for (u64 j = nodes_.size(); j-- > 0;) {
    const Complex log_good = numeric::complex_log1p(-times(values[j], nodes_[j].inverse));
    const Complex term = is_rare ? times(std::exp(nodes_[j].log_weight),
                                         exp_remainder(r * log_good) - r * exp_remainder(log_good))
                                 : std::exp(nodes_[j].log_weight + r * log_good);
    const double conjugates = j == 0 || 2 * j == circle_.length ? 1 : 2;
    sum += conjugates * term.real();
    size += conjugates * (std::abs(term.real()) + std::abs(term.imag()));
  }
  // The divisor is the number of nodes times the coefficient of z^n in P^r.
  const double whole =
      double(circle_.length) * r / double(m) * numeric::poisson_chance(n, double(n), 0);
  return {double((is_rare ? expected : 1) - sum / whole), term_rounding * size / whole};
}

}  // namespace linprobe::probes
