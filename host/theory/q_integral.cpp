// Q_0(m, n) = m times the integral over t > 0 of (1 + t)^n e^(-mt), for large n and any r = m - n.
//
// The integrand is e^(-rt - nt^2/2) g(t), where g = exp(n (t^3/3 - t^4/4 + ...)) varies slowly. So
// the integral is about the sum of g_k I_k, with I_k the integral of t^k e^(-rt - nt^2/2):
//
//   (k + 1) g_(k+1) = n g_(k-2) - k g_k,      n I_(k+1) = k I_(k-1) - r I_k + [k = 0].
//
// On |t| = R, |g| <= M = exp(n R^3 / 3(1 - R)). By Cauchy's bound, stopping before term K errs by
// at most (K + 2) M I_K / T^K with T = R/2, plus the true integral beyond T.
#include <algorithm>
#include <cmath>

#include "theory/q_functions.hpp"

namespace linprobe::theory {
namespace {

/// Returns the natural logarithm of a bound on the error of stopping after that many terms.
double log_truncation_error(double r, double n, double terms) {
  const double radius = std::min(std::cbrt(terms / n), 0.5);
  const double reach = radius / 2;
  double log_moment = std::lgamma((terms + 1) / 2) + (terms + 1) / 2 * std::log(2 / n);
  if (r > 0) log_moment = std::min(log_moment, std::lgamma(terms + 1) - (terms + 1) * std::log(r));
  const double series = std::log(terms + 2) + n * std::pow(radius, 3) / (3 * (1 - radius)) +
                        log_moment - terms * std::log(reach);
  // The exponent is concave, and below -rt - nt^2 (1/2 - t/3).
  const double beyond =
      -r * reach - n * reach * reach * (0.5 - reach / 3) - std::log(n * reach / (1 + reach));
  return std::max(series, beyond) + 2;  // The 2 allows for adding the two, and for rounding.
}

/// Returns sqrt(pi) e^(x^2) erfc(x), which is Tricomi's U(1/2, 1/2, x^2). For a large x it uses U,
/// because Arb's erfc gives only a bound there.
Ball scaled_erfc(const Ball& x) {
  const long precision = x.precision();
  const Ball square = x * x;
  Ball value(0, precision);
  if (square.midpoint() > 2 * static_cast<double>(precision)) {
    const Ball half(Fraction(1, 2), precision);
    arb_hypgeom_u(value.raw(), half.raw(), half.raw(), square.raw(), precision);
    return value;
  }
  arb_const_sqrt_pi(value.raw(), precision);
  return value * square.apply(arb_exp) * x.apply(arb_hypgeom_erfc);
}

Ball truncated_sum(u64 cells, u64 items, u64 terms, long precision) {
  const Ball n(items, precision);
  const Ball r(cells - items, precision);
  const Ball twice_n = n * Fraction(2);
  Ball moment = scaled_erfc(r / twice_n.apply(arb_sqrt)) / twice_n.apply(arb_sqrt);
  Ball earlier(1, precision);  // This is k I_(k-1), or 1 for k = 0.
  // The vector holds g_(k-2), g_(k-1) and g_k.
  std::vector<Ball> g{{0, precision}, {0, precision}, {1, precision}};
  Ball sum(0, precision);
  for (u64 k = 0; k < terms; ++k) {
    sum = sum + g[2] * moment;
    const Ball count(k + 1, precision);
    const Ball next = (earlier - r * moment) / n;
    earlier = count * moment;
    moment = next;
    g = {g[1], g[2], (n * g[0] - g[2] * Fraction(k)) / count};
  }
  return sum;
}

}  // namespace

Ball q0_by_integral(u64 cells, u64 items, long precision) {
  const auto n = static_cast<double>(items);
  const auto r = static_cast<double>(cells - items);
  // The integral is at least 1/m.
  const double wanted = -static_cast<double>(precision) * std::log(2.0) - std::log(n + r);
  u64 terms = 4;
  while (log_truncation_error(r, n, double(terms)) > wanted && double(terms) < n / 8)
    terms += 1 + terms / 8;
  const auto error_bits =
      static_cast<long>(std::ceil(log_truncation_error(r, n, double(terms)) / std::log(2.0)));
  // The recurrence for I_k cancels where r^2 is far above n.
  Ball sum = with_enough_precision(precision + 128, [&](long working) {
    Ball attempt = truncated_sum(cells, items, terms, working);
    return arb_rel_accuracy_bits(attempt.raw()) >= precision ? std::optional(std::move(attempt))
                                                             : std::nullopt;
  });
  arb_add_error_2exp_si(sum.raw(), error_bits);
  Ball q(0, precision + 24);
  arb_mul_ui(q.raw(), sum.raw(), cells, q.precision());
  return q;
}

}  // namespace linprobe::theory
