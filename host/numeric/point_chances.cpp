// These follow Loader's saddle-point form, in which Stirling's formula takes out the large terms
// that would otherwise cancel.
#include "numeric/point_chances.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace linprobe::numeric {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// Returns ln k! - ln(sqrt(2 pi k) (k/e)^k), for k >= 1. From k = 32 on it uses Stirling's series,
/// whose first omitted term, 1/(1188 k^9), is then below 3e-17.
double stirling_error(u64 k) {
  static const auto small = [] {
    std::array<double, 32> errors{};
    long double log_factorial = 0;
    for (std::size_t i = 1; i < errors.size(); ++i) {
      const long double x = i;
      log_factorial += std::log(x);
      errors[i] = double(log_factorial - std::log(2 * std::numbers::pi_v<long double> * x) / 2 -
                         x * (std::log(x) - 1));
    }
    return errors;
  }();
  if (k < small.size()) return small[k];
  const double inverse = 1 / double(k);
  const double square = inverse * inverse;
  return inverse *
         (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680))));
}

double share_to_the(u64 part, u64 whole, u64 exponent) {
  const double log_share = 2 * part > whole ? std::log1p(-double(whole - part) / double(whole))
                                            : std::log(double(part) / double(whole));
  return exponent == 0 ? 1 : std::exp(double(exponent) * log_share);
}

}  // namespace

double deviance(double x, double mean, double excess) {
  const double v = excess / (x + mean);
  // The result is v excess + 2x (artanh v - v). The series of artanh is cut after v^25, or after
  // v^11 for |v| <= 0.02, which leaves out less than 1e-18 of the result.
  if (std::abs(v) > 0.2) return x * std::log(x / mean) - excess;
  double series = 0;  // This becomes (artanh v - v) / v^3.
  for (int power = std::abs(v) > 0.02 ? 25 : 11; power > 1; power -= 2)
    series = series * v * v + 1.0 / power;
  return v * (excess + 2 * x * v * v * series);
}

double poisson_chance(u64 count, double mean, double excess) {
  if (count == 0) return std::exp(-mean);
  const auto k = static_cast<double>(count);
  return std::exp(-stirling_error(count) - deviance(k, mean, excess)) / std::sqrt(full_turn * k);
}

double binomial_chance(u64 count, u64 trials, u64 part, u64 whole) {
  if (count == trials) return share_to_the(part, whole, trials);
  if (count == 0) return share_to_the(whole - part, whole, trials);
  if (part == 0 || part == whole) return 0;
  const auto n = static_cast<double>(trials);
  const auto k = static_cast<double>(count);
  const auto rest = static_cast<double>(trials - count);
  const auto m = static_cast<double>(whole);
  const double excess =
      double(static_cast<__int128_t>(u128{count} * whole - u128{trials} * part)) / m;
  const double exponent = stirling_error(trials) - stirling_error(count) -
                          stirling_error(trials - count) -
                          deviance(k, n * double(part) / m, excess) -
                          deviance(rest, n * double(whole - part) / m, -excess);
  return std::exp(exponent) * std::sqrt(n / (full_turn * k * rest));
}

}  // namespace linprobe::numeric
