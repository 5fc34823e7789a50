// Evaluates F_n at a fraction p/q by (2.1). Each F_k is held as the integer q^C(k,2) F_k(p/q).
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "theory/graphs.hpp"

namespace linprobe::theory {

Plan parking_value_plan(u64 items, const Fraction& x) {
  constexpr double most_work = 1e12;
  const Integer& p = x.get_num();
  const Integer& q = x.get_den();
  const auto n = static_cast<double>(items);
  const auto height =
      static_cast<double>(mpz_sizeinbase(Integer(std::max<Integer>(abs(p), q) - 1).get_mpz_t(), 2));
  const double bits = n * std::log2(n + 1) + (q == 1 && abs(p) <= 1 ? 0 : n * n / 2 * height);
  if (n * n * bits > most_work) {
    throw InputError(
        fmt::format("F_n(x) is limited to n^2 times its bits = 1e12, and this has {:.2g}; "
                    "use a smaller n or a simpler x",
                    n * n * bits));
  }
  using namespace costs::parking_value;
  const double seconds = costs::parking_value_seconds * n * n * bits *
                         (q == 1 ? 1 : fraction_factor) *
                         std::pow(bits / unit_bits + 0.01, length_exponent);
  return {"recurrence (2.1) in integers", "cpu", seconds,
          u64(costs::process_bytes + bit_bytes * n * bits), u64(0.3 * bits * (q == 1 ? 1 : 2))};
}

Fraction parking_polynomial_at(u64 items, const Fraction& x, const Context& context) {
  const Integer& p = x.get_num();
  const Integer& q = x.get_den();
  const auto n = static_cast<double>(items);
  std::vector<Integer> values{1};
  std::vector<Integer> slopes{0};     // Entry k is q^C(k,2) (1 + ... + x^(k-1)) F_(k-1).
  std::vector<Integer> binomials{0};  // Entry k is C(j - 1, k - 1).
  Integer geometric = 0;
  for (u64 j = 1; j <= items; ++j) {
    context.poll("evaluating", std::pow(double(j) / n, 4));
    geometric = geometric * p + integer_power(q, j - 1);
    slopes.emplace_back(geometric * values.back());
    binomials.emplace_back(j == 1 ? 1 : 0);
    for (u64 k = j; k > 1; --k) binomials[k] += binomials[k - 1];
    Integer sum;
    for (u64 k = 1; k <= j; ++k) {
      const Integer term = binomials[k] * slopes[k] * values[j - k];
      sum += q == 1 ? term : term * integer_power(q, k * (j - k));
    }
    values.push_back(sum);
  }
  return make_fraction(values.back(), integer_power(q, pairs(items)));
}

}  // namespace linprobe::theory
