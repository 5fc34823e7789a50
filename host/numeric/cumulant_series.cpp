// Sums the series of ln phi at t = u / sigma, and judges it by its last terms.
#include "numeric/cumulant_series.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/integers.hpp"

namespace linprobe::numeric {
namespace {

/// The series is judged out to u = 10, where a Gaussian's characteristic function is e^-50, or
/// 2e-22.
constexpr int last_deviation = 10;
/// The series knows nothing of the function's period 2 pi, so it needs a law that is wide on the
/// scale of the whole numbers. At this variance, u = 10 is the angle 0.1.
constexpr long double least_variance = 1e4;
/// The sum of the last four terms stands for the error, since any single one may happen to be
/// small.
constexpr std::size_t judged_terms = 4;

/// Returns ln phi(u / sigma) without the term of the mean.
std::complex<long double> centred_logarithm(const TailBounds& bounds, long double u) {
  const std::complex<long double> step(0, u);
  std::complex<long double> sum;
  for (std::size_t k = bounds.cumulant_terms.size(); k-- > 2;)
    sum = (sum + bounds.cumulant_terms[k]) * step;
  return sum * step;
}

}  // namespace

double cumulant_series_error(const TailBounds& bounds) {
  if (bounds.variance < least_variance) return 1;
  const std::vector<long double>& terms = bounds.cumulant_terms;
  long double error = std::exp(centred_logarithm(bounds, last_deviation).real());
  for (int u = 1; u <= last_deviation; ++u) {
    long double last_terms = 0;
    for (std::size_t k = terms.size() - judged_terms; k < terms.size(); ++k)
      last_terms += std::abs(terms[k]) * std::pow(u, k);
    if (!(last_terms < 1e-3L)) return 1;
    error = std::max(error, last_terms * std::exp(centred_logarithm(bounds, u).real()));
  }
  return static_cast<double>(std::min(error, 1.0L));
}

void add_cumulant_harmonics(const TailBounds& bounds, double cutoff, Distribution& law) {
  const Fraction offset = bounds.precise_mean - law.low;
  const double rounded = nearest_double(offset);
  const long double mean = static_cast<long double>(rounded) + nearest_double(offset - rounded);
  const long double step =
      2 * std::numbers::pi_v<long double> / static_cast<long double>(law.high - law.low + 1);
  for (u64 j = 1; j == 1 || std::abs(law.harmonics.back()) >= cutoff; ++j) {
    const std::complex<long double> turn(0, j * step * mean);
    law.harmonics.emplace_back(
        std::exp(centred_logarithm(bounds, j * step * std::sqrt(bounds.variance)) + turn));
  }
}

}  // namespace linprobe::numeric
