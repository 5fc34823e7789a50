// Runs the real recurrence for each tilt that a search tries, and keeps the last few results.
#include "tilting/tilts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/costs.hpp"
#include "numeric/point_chances.hpp"

namespace linprobe::tilting {
namespace {

/// At this tilt, even the ratio of 1e18 between neighbouring probabilities is more than made up
/// for.
constexpr double most_tilt = 100;

/// Unlike std::lgamma(), this sets no global sign, so threads may call it at once.
long double log_factorial(u64 k) {
  int sign = 0;
  return ::lgammal_r(static_cast<long double>(k) + 1, &sign);
}

}  // namespace

void Effort::charge(double seconds) {
  if (poll) poll();
  if (seconds > seconds_left) throw OutOfReach("it would take more than about a minute");
  seconds_left -= seconds;
}

/// By (1.2), there are r m^(n-1) confined sequences. A full table has n^(n-1) sequences that end in
/// a given cell, and b_n divides them by (n - 1)! alone.
Tilts::Tilts(const Problem& given, Effort given_effort)
    : problem(given),
      effort(std::move(given_effort)),
      log_total(
          std::log(static_cast<long double>(is_full() ? given.items : given.cells - given.items)) +
          (static_cast<long double>(given.items) - 1) *
              std::log(static_cast<long double>(given.cells)) -
          log_factorial(given.items)) {}

std::shared_ptr<const Tilts::Solved> Tilts::solve(double tilt, u64 longest) {
  const double x = std::exp(tilt);
  for (const std::shared_ptr<const Solved>& known : recent_) {
    if (known->parking.x == x && u64(known->parking.last) >= longest) return known;
  }
  const auto solved = std::make_shared<Solved>(Solved{{x, static_cast<int>(longest)}, {}});
  effort.charge(solved->parking.kept_terms(int(longest)) * costs::tilts::real_term_seconds +
                double(longest) * costs::tilts::real_row_seconds);
  for (int k = 0; k <= int(longest) && !is_one_cluster(); ++k) {
    const auto [value, mean, variance] = solved->parking.a(k);
    solved->weights.logarithms.push_back(std::log(static_cast<double>(value.mantissa)) +
                                         double(value.exponent) * std::numbers::ln2);
    solved->weights.means.push_back(mean);
    solved->weights.variances.push_back(variance);
  }
  // A search asks for the tilt of its result again, after a few others.
  constexpr std::size_t most_kept = 6;
  recent_.push_front(solved);
  if (recent_.size() > most_kept) recent_.pop_back();
  return solved;
}

TiltedBand Tilts::at(Band band, double tilt, double first_log_z) {
  const std::shared_ptr<const Solved> solved = solve(tilt, band.longest);
  effort.charge(double(band.longest) * costs::tilts::saddle_term_seconds);
  if (!is_one_cluster()) return {tilt, saddle_law(problem, band, solved->weights, first_log_z)};
  const int n = static_cast<int>(problem.items);
  const auto [value, mean, variance] = is_full() ? solved->parking.b(n) : solved->parking.a(n);
  return {tilt,
          {.log_bound = static_cast<double>(value.log()),
           .mean = mean,
           .variance = variance,
           .inner_variance = variance}};
}

TiltedBand Tilts::aim(Band band, u64 d, const TiltedBand& start, double good_enough) {
  double log_z = start.law.log_z;
  const auto evaluate = [&](double tilt) {
    const TiltedBand tilted = at(band, std::clamp(tilt, -most_tilt, most_tilt), log_z);
    log_z = tilted.law.log_z;
    return tilted;
  };
  const auto tangent_of = [&](const TiltedBand& tilted) {
    return Tangent{tilted.tilt, bound_of(band, tilted).logarithm(d), tilted.law.mean - double(d),
                   tilted.law.variance, tilted.law.inner_variance};
  };
  // The displacement of one cluster is of the order of its length to the power 3/2. A gain of 0.05
  // is what remains when the mean is a third of a standard deviation from d.
  const double first_step = std::abs(start.tilt) / 2 + 10 * std::pow(double(band.longest), -1.5);
  return minimise(evaluate, tangent_of, {start.tilt, first_step, 0.05, good_enough});
}

Bound Tilts::bound_of(Band band, const TiltedBand& tilted) const {
  return {static_cast<double>(tilted.law.log_bound - log_total), tilted.tilt,
          band.greatest_displacement(problem.items)};
}

TiltedBand Tilts::untilted(Band band) {
  const auto m = static_cast<double>(problem.cells);
  const auto n = static_cast<double>(problem.items);
  if (is_one_cluster()) return {0, {.log_bound = static_cast<double>(log_total)}};
  if (band.longest > most_cluster) {
    // A cluster of k items needs k hashes among k given cells, and there are m places for them and
    // at most n values of k. Chernoff's bound on that binomial law falls as k grows.
    const auto k = static_cast<double>(band.shortest);
    const double excess = k * (m - n) / m;
    const double rest = k == n ? excess : numeric::deviance(n - k, n - k + excess, -excess);
    const double exponent = numeric::deviance(k, n * k / m, excess) + rest;
    return {0, {.log_bound = static_cast<double>(log_total + std::log(m * n) - exponent)}};
  }
  // At x = 1, a_k is (k + 1)^(k-1) / k!, and the saddle point is near z = a e^-a for the load a.
  for (u64 k = untilted_.logarithms.size(); k <= band.longest; ++k) {
    untilted_.logarithms.push_back((double(k) - 1) * std::log1p(double(k)) -
                                   double(log_factorial(k)));
  }
  untilted_.means.resize(untilted_.logarithms.size());
  untilted_.variances.resize(untilted_.logarithms.size());
  return {0, saddle_law(problem, band, untilted_, std::log(n / m) - n / m)};
}

}  // namespace linprobe::tilting
