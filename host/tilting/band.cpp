// Sums a band's series and its moments, in logarithms.
#include "tilting/band.hpp"

#include <algorithm>
#include <cmath>

namespace linprobe::tilting {
namespace {

/// These are the sum of a_k z^k over a range of k, and the moments of one cluster drawn from it.
struct Mixture {
  double logarithm = -infinity;
  double items = 0;
  double mean = 0;
  double item_variance = 0;
  double covariance = 0;
  double outer_variance = 0;  ///< This is the variance of the clusters' mean displacements.
  double inner_variance = 0;
};

Mixture mixture_of(const ClusterWeights& weights, u64 first, u64 last, double log_z) {
  const auto logarithm = [&](u64 k) { return weights.logarithms[k] + double(k) * log_z; };
  u64 heaviest = first;
  for (u64 k = first; k <= last; ++k) heaviest = logarithm(k) > logarithm(heaviest) ? k : heaviest;
  const double top = logarithm(heaviest);
  if (std::isinf(top)) return {};
  // The moments are taken about the heaviest term, and the others are added up apart from it. That
  // keeps the digits of a sum like 1 + 1e-18, which is about to be raised to the power 1e18.
  constexpr double negligible = -100;
  double others = 0;
  Mixture sums;
  for (u64 k = first; k <= last; ++k) {
    if (logarithm(k) - top < negligible) continue;
    const double weight = std::exp(logarithm(k) - top);
    const double items = double(k) - double(heaviest);
    const double shift = weights.means[k] - weights.means[heaviest];
    others += k == heaviest ? 0 : weight;
    sums.items += weight * items;
    sums.mean += weight * shift;
    sums.item_variance += weight * items * items;
    sums.covariance += weight * items * shift;
    sums.outer_variance += weight * shift * shift;
    sums.inner_variance += weight * weights.variances[k];
  }
  const double share = 1 / (1 + others);
  const double items = sums.items * share;
  const double shift = sums.mean * share;
  return {top + std::log1p(others),
          double(heaviest) + items,
          weights.means[heaviest] + shift,
          sums.item_variance * share - items * items,
          sums.covariance * share - items * shift,
          sums.outer_variance * share - shift * shift,
          sums.inner_variance * share};
}

}  // namespace

/// Each of the r empty cells ends one cluster, which is either short or long enough for the band.
/// The number of long ones is binomial, under the condition that it is not 0.
BandLaw band_law(const Problem& problem, Band band, const ClusterWeights& weights, double log_z) {
  const auto r = static_cast<double>(problem.cells - problem.items);
  const auto n = static_cast<double>(problem.items);
  const Mixture low = mixture_of(weights, 0, band.shortest - 1, log_z);
  const Mixture high = mixture_of(weights, band.shortest, band.longest, log_z);
  // Below odds of e^-100, a second long cluster is negligible even for r = 1e18. The formulas then
  // run with those odds, and the bound is scaled down afterwards.
  const double log_odds = std::max(high.logarithm - low.logarithm, -100.0);
  const double step = log_sum(0.0, log_odds);
  const double some_long = -std::expm1(-r * step);
  const double chance = std::exp(log_odds - step);
  const double longs = r * chance / some_long;
  const double shorts = r - longs;
  const double long_variance = std::max(longs * (1 - chance + r * chance - longs), 0.0);

  const double item_gap = high.items - low.items;
  const double gap = high.mean - low.mean;
  const auto mixed = [&](double Mixture::*moment) {
    return shorts * (low.*moment) + longs * (high.*moment);
  };
  BandLaw law{.log_z = log_z,
              .log_bound = r * (low.logarithm + step) + std::log(some_long) - n * log_z +
                           (high.logarithm - low.logarithm - log_odds),
              .extra_items = mixed(&Mixture::items) - n,
              .item_variance = mixed(&Mixture::item_variance) + long_variance * item_gap * item_gap,
              .inner_variance = mixed(&Mixture::inner_variance)};
  const double covariance = mixed(&Mixture::covariance) + long_variance * item_gap * gap;
  const double regression = law.item_variance > 0 ? covariance / law.item_variance : 0;
  const double outer = mixed(&Mixture::outer_variance) + long_variance * gap * gap;
  law.mean = mixed(&Mixture::mean) - regression * law.extra_items;
  law.variance = law.inner_variance + std::max(outer - regression * covariance, 0.0);
  return law;
}

BandLaw saddle_law(const Problem& problem, Band band, const ClusterWeights& weights,
                   double first_log_z) {
  return minimise([&](double log_z) { return band_law(problem, band, weights, log_z); },
                  [](const BandLaw& law) {
                    return Tangent{law.log_z, law.log_bound, law.extra_items, law.item_variance};
                  },
                  {.start = first_log_z, .first_step = 0.25, .precision = 1e-3});
}

}  // namespace linprobe::tilting
