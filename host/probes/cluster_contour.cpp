// By (1.5) the r clusters are independent, with Borel's law P(z), given that they hold n items. If
// B(z) is the bad part of P and x = B/P, the chance of a bad one is the coefficient of z^n in
// P^r (1 - (1 - x)^r), over that in P^r.
//
// The term r x gives the expected number of bad clusters, which is a sum of positive terms. That is
// all of a far tail. Only the rest comes from a sum over a circle, where terms cancel.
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

/// Past this, the expected number is so far above the chance that it is better left in the sum.
constexpr double most_expected = 30;
constexpr double negligible_exponent = 75;
constexpr double steps_like_an_fft_term = 25;

}  // namespace

/// A sum over N points also picks up the coefficient of z^(n+N). Either Chernoff's bound makes that
/// negligible, with two bad clusters to spare, or a smaller circle does.
ClusterContour::Circle::Circle(const Problem& problem) {
  const auto n = static_cast<double>(problem.items);
  const double room = double(problem.cells - problem.items) / double(problem.cells);
  const double longest = 8 * n + 32;
  double gap = 8;
  while (gap < longest &&
         numeric::deviance(n + gap, n + gap * n / double(problem.cells), room * gap) < 42)
    gap *= 1.25;
  gap += 2 * double(cluster_reach(problem, std::log(double(problem.cells)) + 70));
  length = std::bit_ceil(static_cast<u64>(std::min(gap, longest)));
  if (gap > longest) damping = 34 / double(length);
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
  // |P|^r falls like a Gaussian, and then like exp(-r sqrt(angle)).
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
  if (m - n == 1 || 2 * first > n || expected < 1e-14) return {expected};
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
  const double whole =
      double(circle_.length) * r / double(m) * numeric::poisson_chance(n, double(n), 0);
  return {double((is_rare ? expected : 1) - sum / whole), 4e-15 * size / whole};
}

}  // namespace linprobe::probes
