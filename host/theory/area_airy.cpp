// Sums Takacs's series for the CDF of the area-Airy law, and runs the recurrence for its moments.
#include "theory/area_airy.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <vector>

namespace linprobe::theory {
namespace {

/// Returns 16 |a|^3 / 27 for the k-th zero a of Airy's function. Each thread keeps what it finds.
Ball scaled_airy_zero(u64 k, long precision) {
  free_flint_caches_with_thread();  // The balls below must be freed before FLINT's caches are.
  thread_local std::map<long, std::vector<Ball>> known;
  std::vector<Ball>& zeros = known[precision];
  while (zeros.size() < k) {
    Ball zero(0, precision);
    const auto index = static_cast<fmpz>(zeros.size() + 1);
    arb_hypgeom_airy_zero(zero.raw(), nullptr, nullptr, nullptr, &index, precision);
    zeros.push_back(zero.power(3) * Fraction(-16, 27));
  }
  return zeros[k - 1];
}

}  // namespace

/// With v_k = 16 |a_k|^3 / (27 x^2), the CDF is sqrt(48)/x times the sum over k >= 1 of
/// v_k^(2/3) e^(-v_k) U(1/6, 4/3, v_k), where U is Tricomi's function.
Ball area_airy_cdf(const Ball& x) {
  const long precision = x.precision();
  const double wanted = double(precision) * std::numbers::ln2;
  Ball sum(0, precision);
  if (!(x.midpoint() > 0)) return sum;
  // The upper tail is asymptotic to 12.5 x^2 exp(-3 x^2 / 4). The margin of e^20 covers the factor.
  if (0.75 * x.midpoint() * x.midpoint() > wanted + 20) {
    arb_add_error_2exp_si(sum.raw(), -precision);
    return sum + Ball(1, precision);
  }
  const Ball first = scaled_airy_zero(1, precision) / (x * x);
  for (u64 k = 1;; ++k) {
    const Ball v = scaled_airy_zero(k, precision) / (x * x);
    const Ball decay = (v * Fraction(-1)).apply(arb_exp);
    // For v >= 1, U's integral gives U <= 2 v^(-1/6), so a term is at most 2 sqrt(v) e^-v. As v_k
    // grows like k^2, each such bound is below half of the last once v_k >= k. All the remaining
    // terms together are then at most 4 sqrt(v) e^-v.
    if ((v - first).midpoint() > wanted && v.midpoint() >= double(k)) {
      arb_add_error(sum.raw(), (v.apply(arb_sqrt) * decay * Fraction(4)).raw());
      return sum * Ball(48, precision).apply(arb_sqrt) / x;
    }
    Ball u(0, precision);
    arb_hypgeom_u(u.raw(), Ball(Fraction(1, 6), precision).raw(),
                  Ball(Fraction(4, 3), precision).raw(), v.raw(), precision);
    sum = sum + v.combine(arb_pow, Ball(Fraction(2, 3), precision)) * decay * u;
  }
}

/// The moment of order k is 2 sqrt(pi) k! c_k / Gamma((3k - 1)/2), where c_0 = -1 and
/// 2 c_k = (3k - 4) c_(k-1) + the sum over 0 < j < k of c_j c_(k-j).
Ball area_airy_moment(u64 order, long precision) {
  std::vector<Ball> c{Ball(-1, precision)};
  for (u64 k = 1; k <= order; ++k) {
    Ball sum = c.back() * Fraction(3 * long(k) - 4);
    for (u64 j = 1; j < k; ++j) sum = sum + c[j] * c[k - j];
    c.push_back(sum * Fraction(1, 2));
  }
  Ball root(0, precision);
  arb_const_sqrt_pi(root.raw(), precision);
  return root * c.back() * Fraction(2 * factorial(order)) /
         Ball(make_fraction(3 * long(order) - 1, 2), precision).apply(arb_gamma);
}

}  // namespace linprobe::theory
