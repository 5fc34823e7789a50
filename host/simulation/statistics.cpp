// Computes the moments of a sample beside the true ones, and Pearson's chi-square test.
#include "simulation/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/integers.hpp"
#include "simulation/miss_probes.hpp"
#include "simulation/request_shape.hpp"
#include "theory/buckets.hpp"
#include "theory/special.hpp"

namespace linprobe::simulation {

namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// Adds the true mean and variance to the statistics of a sample, and the costs of its buckets.
void add_true_moments(Simulation& result, const TrialSums& sums) {
  const SimulationRequest& request = result.request;
  if (request.bucket) {
    const auto& [cells, items, confined] = request.problem;
    const theory::BucketMeans means = theory::bucket_means(cells, items, *request.bucket);
    result.bucket_probes = {items > 0 ? means.hit : unknown,
                            mean_probes(miss_probes(request, histogram_of(sums.counts().clusters))),
                            means.miss};
    result.exact_mean = means.displacement;
  }
  if (has_wide_buckets(request)) {
    result.exact_variance = unknown;
    result.z_score = result.standard_error > 0
                         ? (result.mean - result.exact_mean) / result.standard_error
                         : unknown;
    return;
  }
  const theory::MeanAndVariance exact = theory::mean_and_variance(request.problem);
  result.exact_mean = exact.mean;
  result.exact_variance = exact.variance;
  result.z_score = exact.variance > 0 ? (result.mean - exact.mean) /
                                            std::sqrt(exact.variance / double(request.trials))
                                      : 0;
}

}  // namespace

Histogram histogram_of(const kernels::Runs& runs, u64 bin_bits) {
  Histogram histogram;
  histogram.reserve(runs.size());
  for (const kernels::Run& run : runs) histogram.push_back({run.value << bin_bits, run.count});
  return histogram;
}

Simulation summarize(const SimulationRequest& request, const TrialSums& sums) {
  Simulation result{request, histogram_of(sums.counts().totals, sums.bin_bits()),
                    u64{1} << sums.bin_bits(), sums.minimum(), sums.maximum()};
  // The terms of a central moment nearly cancel, so they are added as exact fractions and rounded
  // only at the end.
  const auto raw = [&](int k) { return make_fraction(sums.power_sum(k), request.trials); };
  const Fraction mean = raw(1);
  const Fraction square = mean * mean;
  const double second = nearest_double(raw(2) - square);
  const double third = nearest_double(raw(3) - 3 * mean * raw(2) + 2 * mean * square);
  const double fourth =
      nearest_double(raw(4) - 4 * mean * raw(3) + 6 * square * raw(2) - 3 * square * square);
  const auto trials = static_cast<double>(request.trials);
  result.mean = nearest_double(mean);
  result.variance = trials > 1 ? second * trials / (trials - 1) : unknown;
  result.skewness = second > 0 ? third / std::pow(second, 1.5) : unknown;
  result.kurtosis = second > 0 ? fourth / (second * second) : unknown;
  result.standard_error = std::sqrt(result.variance / trials);
  result.variance_standard_error =
      trials > 1 ? std::sqrt((fourth - second * second * (trials - 3) / (trials - 1)) / trials)
                 : unknown;

  add_true_moments(result, sums);
  const u64 items = request.problem.items;
  result.successful_probes = items > 0 ? 1 + result.mean / static_cast<double>(items) : unknown;
  return result;
}

GoodnessOfFit goodness_of_fit(const Histogram& histogram, u64 bin_width, const Cdf& cdf,
                              u64 highest) {
  constexpr double least_expected = 10;
  constexpr double most_cells_of_test = 200;
  double trials = 0;
  for (const Bin& bin : histogram) trials += static_cast<double>(bin.count);
  const double least_mass = least_expected / trials;
  GoodnessOfFit fit;
  auto next = histogram.begin();
  for (double below = 0; below < 1; ++fit.degrees_of_freedom) {
    // The cells of the test get smaller towards the right tail, where a biased generator shows
    // first.
    const double mass =
        std::max({least_mass, std::min(1 / most_cells_of_test, (1 - below) / 2), 1e-7});
    const u64 last =
        first_where(0, highest, [&](u64 d) { return cdf(d) >= below + mass; }) | (bin_width - 1);
    double through = last >= highest ? 1 : cdf(last);
    if (1 - through < std::max(least_mass, 1e-7)) through = 1;
    double observed = 0;
    for (; next != histogram.end() && (through == 1 || next->value <= last); ++next) {
      observed += static_cast<double>(next->count);
    }
    const double expected = (through - below) * trials;
    fit.chi_square += (observed - expected) * (observed - expected) / expected;
    below = through;
  }
  fit.p_value = --fit.degrees_of_freedom > 0
                    ? theory::chi_square_tail(fit.chi_square, fit.degrees_of_freedom)
                    : unknown;
  return fit;
}

}  // namespace linprobe::simulation
