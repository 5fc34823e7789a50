// Q_0 by binary splitting, by a truncated sum or by its integral, and Q_r from it by (5.6).
#include "theory/q_functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/costs.hpp"
#include "base/integers.hpp"
#include "base/problem.hpp"

namespace linprobe {
namespace theory {
namespace {

constexpr u64 most_q_order = 10'000;
constexpr double most_q_bits = 3e8;

/// A PartialSum stands for the terms k of Q_0 with first < k <= end, each divided by the term
/// `first`. The last of them is product / scale, and their sum is sum / scale.
template <class Value>
struct PartialSum {
  Value product;
  Value scale;
  Value sum;

  [[nodiscard]] PartialSum then(const PartialSum& later) const {
    return {product * later.product, scale * later.scale, sum * later.scale + product * later.sum};
  }
};

/// Sums those terms by binary splitting. If there is a context, long ranges poll it.
PartialSum<Integer> partial_sum(u64 cells, u64 items, u64 first, u64 end,
                                const Context* context = nullptr) {
  constexpr u64 least_polled_terms = 1 << 14;
  if (context != nullptr && end - first >= least_polled_terms) context->poll("summing", 0);
  if (first == end) return {1, 1, 0};
  if (first + 1 == end) return {items - first, cells, items - first};
  const u64 middle = first + (end - first) / 2;
  return partial_sum(cells, items, first, middle, context)
      .then(partial_sum(cells, items, middle, end, context));
}

/// Sums the first terms as balls. It sums short ranges exactly, in integers about as long as the
/// precision.
PartialSum<Ball> rounded_sum(u64 cells, u64 items, u64 terms, long precision) {
  const u64 stretch = 8 + precision / 64;
  PartialSum<Ball> head{{1, precision}, {1, precision}, {0, precision}};
  for (u64 first = 0; first < terms; first += stretch) {
    const PartialSum<Integer> part =
        partial_sum(cells, items, first, std::min(first + stretch, terms));
    head = head.then({{part.product, precision}, {part.scale, precision}, {part.sum, precision}});
  }
  return head;
}

/// Returns how many terms of Q_0 give that precision. Term k is at most (n/m)^k exp(-k(k-1)/2n),
/// and all later terms together are at most m times that, which the 64 further bits allow for.
u64 terms_needed(u64 cells, u64 items, long precision) {
  if (items == 0) return 0;
  const auto n = static_cast<double>(items);
  const double decay = std::log1p(static_cast<double>(cells - items) / n);
  const double wanted = static_cast<double>(precision + 64) * std::log(2.0);
  const double terms = 2 + 2 * wanted / (decay + std::sqrt(decay * decay + 2 * wanted / n));
  return terms >= n ? items : static_cast<u64>(terms);
}

/// Returns the numerator of p at x = a/b, multiplied by b^degree.
Integer homogeneous_value(const Polynomial& p, const Fraction& x, long degree) {
  Coefficients coefficients = p.numerators();
  coefficients.resize(degree + 1);
  Integer value = coefficients.back();
  Integer scale = 1;
  for (auto c = coefficients.rbegin() + 1; c != coefficients.rend(); ++c) {
    scale *= x.get_den();
    value = value * x.get_num() + *c * scale;
  }
  return value;
}

/// Brings top / bottom to lowest terms, given that all their common primes divide `small`. Taking
/// gcds with powers of that number is far faster than a gcd of the two.
void cancel_common_powers(Integer& top, Integer& bottom, Integer small) {
  for (; (small = gcd(gcd(small, top), bottom)) != 1; small *= small) {
    top /= small;
    bottom /= small;
  }
}

Polynomial checked_q(u64 r, u64 cells, u64 items) {
  validate({cells, 0});
  if (r > most_q_order) throw InputError(fmt::format("Q_r is limited to r = {}", most_q_order));
  return q_in_terms_of_q0(cells, items, r).at(r + 2);
}

}  // namespace

std::vector<Polynomial> q_in_terms_of_q0(u64 cells, u64 items, u64 last) {
  const Integer empty = Integer(cells) - items;
  std::vector<Polynomial> q{make_fraction(empty, cells), Fraction(1), Polynomial({1}, 1)};
  for (u64 r = 1; r <= last; ++r)
    q.push_back(q[r] * make_fraction(cells, r) - q[r + 1] * make_fraction(empty - r, r));
  return q;
}

Integer scaled_q0(u64 cells, u64 items, const Context& context) {
  const PartialSum<Integer> all = partial_sum(cells, items, 0, items, &context);
  return all.scale + all.sum;
}

double q0_bits(u64 cells, u64 items) {
  return static_cast<double>(items) * std::log2(static_cast<double>(std::max(cells, items)) + 1);
}

Ball q0_ball(u64 cells, u64 items, long precision) {
  const u64 terms = terms_needed(cells, items, precision);
  if (double(terms) > costs::q0::summed_terms + costs::q0::terms_per_bit * double(precision))
    return q0_by_integral(cells, items, precision);
  const PartialSum<Ball> head = rounded_sum(cells, items, terms, precision + 24);
  Ball q = (head.scale + head.sum) / head.scale;
  // Later terms shrink by (n - terms)/m or faster, which is at most 1 - 1/m.
  if (terms < items) arb_add_error(q.raw(), (head.product / head.scale * Fraction(cells)).raw());
  return q;
}

Fraction evaluate(const Polynomial& p, const Fraction& q0, u64 cells, const Polynomial& divisor) {
  if (p.degree() <= 0 && divisor.degree() == 0) return p[0] / divisor[0];
  const long degree = std::max(p.degree(), divisor.degree());
  Integer top = homogeneous_value(p, q0, degree) * divisor.denominator();
  if (top == 0) return 0;
  Integer bottom = homogeneous_value(divisor, q0, degree) * p.denominator();
  cancel_common_powers(top, bottom,
                       p.denominator() * divisor.denominator() * cells * p.resultant(divisor));
  return {top, bottom};
}

Ball evaluate(const Polynomial& p, const Ball& q0) {
  Ball value(0, q0.precision());
  for (long i = p.degree(); i >= 0; --i) value = value * q0 + Ball(p[i], q0.precision());
  return value;
}

void require_digits(u64 digits) {
  if (digits >= 1 && digits <= most_digits) return;
  throw InputError(fmt::format("cannot give {} digits; the limit is 1 to {}", digits, most_digits));
}

Plan q_plan(u64 r, u64 cells, u64 items) {
  validate({cells, 0});
  const double bits = q0_bits(cells, items);
  if (bits > most_q_bits)
    throw InputError(
        "an exact Q_r is limited to n log2(m) = 3e8 bits; its decimals have no such limit");
  const double order = double(std::min(r, most_q_order));
  return {"binary splitting", "cpu",
          costs::q0::bit_seconds * bits + costs::q0::square_order_seconds * order * order,
          u64(costs::process_bytes + costs::q0::bit_bytes * bits +
              costs::q0::square_order_bytes * order * order),
          u64(0.6 * bits)};
}

Fraction exact_q0(u64 cells, u64 items, const Context& context) {
  Integer top = scaled_q0(cells, items, context);
  Integer bottom = integer_power(cells, items);
  cancel_common_powers(top, bottom, cells);
  return {top, bottom};
}

Fraction exact_q(u64 r, u64 cells, u64 items, const Context& context) {
  const Polynomial q = checked_q(r, cells, items);
  return evaluate(q, exact_q0(cells, items, context), cells);
}

}  // namespace theory

Number q_decimal(u64 r, u64 cells, u64 items, u64 digits) {
  using namespace theory;
  validate({cells, items});
  require_digits(digits);
  if (q0_bits(cells, items) < 1e5)
    return decimal_number(exact_q(r, cells, items, Context({.threads = 1})), digits);
  const Polynomial q = checked_q(r, cells, items);
  return with_enough_precision(long(128 + 4 * digits), [&](long precision) {
    return evaluate(q, q0_ball(cells, items, precision)).decimal(digits);
  });
}

}  // namespace linprobe
