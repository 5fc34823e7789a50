// A factorial moment for all m and n at once, in the form of (5.4) and (5.5).
//
// f^r is the sum of C(r, i) (f - 1)^i. Taking t^s out of its coefficient of w^k shifts n to
// n - s in (5.3), and leaves only Q_j with j >= 0.
#include <fmt/format.h>

#include "base/integers.hpp"
#include "theory/wright.hpp"

namespace linprobe {

MomentFormula moment_formula(u64 order) {
  using namespace theory;
  if (order < 1 || order > most_formula_order) {
    throw InputError(fmt::format("there is no formula of order {}; the limit is 1 to {}", order,
                                 most_formula_order));
  }
  const Context context({});
  const std::vector<Polynomial> f = wright_series(order, context).f;
  const long shift = f[order].valuation();
  const long last = 3 * static_cast<long>(order) - 3;
  // Entry j is the factor of Q_j, as a polynomial in r.
  std::vector<Polynomial> terms(last + 1);
  // In step i, entry k is (1-t)^(3k-1) times the coefficient of w^k in (f - 1)^i.
  std::vector<Polynomial> power = f;
  // In step i, the weight is order! C(r, i) / r.
  Polynomial weight = Fraction(factorial(order));
  for (u64 i = 1; i <= order; ++i) {
    const Polynomial in_u = power[order].shifted(-shift).reflected();
    for (long e = 0; e <= in_u.degree(); ++e) terms.at(last - e) += weight * in_u[e];
    weight = weight * Polynomial({-Fraction(i), 1}, 0) * make_fraction(1, i + 1);
    for (u64 k = order; k > i; --k) {
      power[k] = parallel_sum(k - i, context, [&](u64 j) { return f[j] * power[k - j]; }) *
                 Polynomial({1, -1}, 0);
    }
  }

  Integer denominator = 1;
  for (const Polynomial& term : terms) denominator = lcm(denominator, term.denominator());
  MomentFormula formula{order, static_cast<u64>(shift), make_fraction(1, denominator)};
  for (const Polynomial& term : terms)
    formula.terms.push_back((term * Fraction(denominator)).numerators());
  return formula;
}

}  // namespace linprobe
