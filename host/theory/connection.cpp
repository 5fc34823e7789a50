// The chance that the random graph G(v, p) is connected. With n = v - 1 and q = 1 - p, (3.3) makes
// it p^n q^C(n,2) F_n(1/q). Recurrence (2.1) has only positive terms there, so nothing cancels.
#include <fmt/format.h>

#include <cmath>

#include "theory/graphs.hpp"
#include "theory/q_functions.hpp"

namespace linprobe::theory {
namespace {

Fraction raised(const Fraction& base, u64 exponent) {
  return {integer_power(base.get_num(), exponent), integer_power(base.get_den(), exponent)};
}

Fraction exact_chance(u64 n, const Fraction& p, const Context& context) {
  if (n == 0 || p == 1) return 1;
  return parking_polynomial_at(n, 1 / (1 - p), context) * raised(1 - p, pairs(n)) * raised(p, n);
}

/// With f_k = F_k/k!, (2.1) is k f_k = the sum over j of (1 + ... + x^(j-1)) f_(j-1) f_(k-j).
Ball chance_ball(u64 n, const Fraction& p, long precision, const Context& context) {
  const Ball x(1 / (1 - p), precision);
  BallVector f(n + 1);
  BallVector slopes(n);
  arb_one(f[0]);
  Ball geometric(0, precision);
  for (u64 k = 1; k <= n; ++k) {
    if (k % 64 == 0) context.poll("evaluating", std::pow(double(k) / double(n), 2));
    geometric = geometric * x + Ball(1, precision);
    arb_mul(slopes[k - 1], geometric.raw(), f[k - 1], precision);
    arb_dot(f[k], nullptr, 0, slopes[0], 1, f[k - 1], -1, long(k), precision);
    arb_div_ui(f[k], f[k], k, precision);
  }
  Ball value(Fraction(factorial(n)), precision);
  arb_mul(value.raw(), value.raw(), f[n], precision);
  return value * Ball(p, precision).power(n) / x.power(pairs(n));
}

double exact_chance_bits(const ConnectionRequest& request) {
  return double(pairs(request.vertices)) * double(mpz_sizeinbase(request.p.get_den_mpz_t(), 2));
}

}  // namespace

Plan connection_plan(const ConnectionRequest& request) {
  if (request.vertices == 0)
    throw InputError("a connected graph has at least one vertex; give `vertices` from 1");
  if (request.p < 0 || request.p > 1)
    throw InputError(fmt::format("the probability is {}; give one from 0 to 1", request.p.get_d()));
  require_digits(request.digits);
  if (request.p.get_den() == 1)
    return {"no graph is left to chance", "cpu", 0, u64(costs::process_bytes), 100};
  if (request.exact) return parking_value_plan(request.vertices - 1, 1 / (1 - request.p));
  if (request.vertices > most_random_graph_vertices)
    throw InputError(fmt::format("the chance of being connected is limited to {} vertices",
                                 most_random_graph_vertices));
  const auto v = static_cast<double>(request.vertices);
  const double words = 3 + static_cast<double>(request.digits) / 16;
  return {
      "recurrence (2.1) in ball arithmetic", "cpu",
      costs::ball_product_seconds * v * v / 2 * std::pow(words / 4, costs::ball_product_exponent),
      u64(costs::process_bytes + 2 * v * (64 + 8 * words)), 100 + request.digits};
}

Number connection_chance(const ConnectionRequest& request, const Context& context) {
  const u64 n = request.vertices - 1;
  const auto from_fraction = [&] {
    const Fraction chance =
        request.p == 0 && n > 0 ? Fraction(0) : exact_chance(n, request.p, context);
    return request.exact ? exact_number(chance) : decimal_number(chance, request.digits);
  };
  if (request.exact || request.p.get_den() == 1) return from_fraction();
  // Only a short fraction can be a tie, which no ball settles.
  return with_enough_precision(
      long(160 + 4 * request.digits), [&](long precision) -> std::optional<Number> {
        if (double(precision) > exact_chance_bits(request)) return from_fraction();
        return chance_ball(n, request.p, precision, context).decimal(request.digits);
      });
}

}  // namespace linprobe::theory
