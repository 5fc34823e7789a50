// Markov's inequality gives P(|d - mean| >= t) <= E (d - mean)^k / t^k for every even order k, and
// this file takes the best of them.
#include "numeric/tail_bounds.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/problem.hpp"
#include "io/numbers.hpp"
#include "theory/moments.hpp"
#include "theory/special.hpp"

namespace linprobe::numeric {
namespace {

/// Higher orders would narrow the window by little, and their cost grows like the fifth power.
constexpr u64 bounding_order = 24;

/// Reads a number as a long double, because high moments pass the range of a double.
long double wide_value(const Number& number) {
  long double value = 0;
  std::from_chars(number.text.data(), number.text.data() + number.text.size(), value);
  return value;
}

}  // namespace

TailBounds::TailBounds(const Problem& problem, int threads) {
  validate(problem);
  // Refusing early saves the high moments, which are slow at such sizes.
  if (problem.items > 4'000'000'000 &&
      theory::mean_and_variance(problem).mean > most_displacement) {
    throw InputError("the displacement passes the limit of 1.8e19; `moments()` goes further");
  }
  const Moments all = theory::compute_moments({problem, bounding_order, false, 32},
                                              Context({.threads = std::min(threads, 4)}));
  mean = wide_value(all.mean);
  variance = wide_value(all.variance);
  for (const Number& moment : all.central) central_.push_back(wide_value(moment));
  precise_mean = io::read_fraction(all.mean.text).value_or(0);
  long double scale = 1;
  for (u64 k = 0; k < all.cumulants.size() && variance > 0; scale *= ++k * std::sqrt(variance))
    cumulant_terms.push_back(wide_value(all.cumulants[k]) / scale);
}

double TailBounds::beyond(long double distance) const {
  long double bound = 1;
  for (u64 k = 2; k < central_.size() && distance > 0; k += 2)
    bound = std::min(bound, central_[k] / std::pow(distance, k));
  return static_cast<double>(std::max(bound, 1e-300L));
}

long double TailBounds::reach(double chance) const {
  long double distance = HUGE_VALL;
  for (u64 k = 2; k < central_.size(); k += 2)
    distance = std::min(distance, std::pow(central_[k] / chance, 1.0L / k));
  return distance;
}

}  // namespace linprobe::numeric
