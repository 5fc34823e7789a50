// By (5.1) the mean of C(d, k) is m/r times [w^k t^n] e^(mt) (1-t) f^r over m^n/n!, where
// r = m - n. With u = 1 - t, [w^k] f^r is a polynomial over u^(3k-1), and by (5.3) u^(-j-1)
// contributes Q_j(m, n).
#include "theory/moments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "theory/q_functions.hpp"
#include "theory/wright.hpp"

namespace linprobe::theory {
namespace {

/// All the exact moments of a request together may have this many bits.
constexpr double most_exact_bits = 2e9;

/// Returns the mean of C(d, k) as a polynomial in Q_0. `numerator` is u^(3k-1) [w^k] f^r, and `q`
/// comes from q_in_terms_of_q0().
Polynomial extract(const Polynomial& numerator, u64 k, const std::vector<Polynomial>& q,
                   const Fraction& m_over_r) {
  const Coefficients terms = numerator.numerators();
  Polynomial sum;
  for (u64 power = 0; power < terms.size(); ++power)
    sum += q.at(3 * k - 1 - power) * Fraction(terms[power]);
  return sum * Fraction(m_over_r / numerator.denominator());
}

/// The last item of a full table is displaced uniformly from 0 to m - 1, whatever came before.
std::vector<Polynomial> add_last_item(const std::vector<Polynomial>& moments, u64 cells) {
  std::vector<Polynomial> sums(moments.size());
  for (u64 k = 0; k < moments.size(); ++k) {
    for (u64 j = 0; j <= k; ++j)
      sums[k] += moments[k - j] * make_fraction(binomial(cells, j + 1), cells);
  }
  return sums;
}

/// Turns the means of C(d, k) into the four families of moments. A Value is a Ball, or a Polynomial
/// in Q_0.
template <class Value>
struct Families {
  std::vector<Value> factorial, raw, central, cumulants;

  explicit Families(const std::vector<Value>& binomials) {
    const Value zero = binomials[0] * Fraction(0);
    // Entry j counts the maps from k things onto j things.
    std::vector<Integer> surjections{1};
    std::vector<Value> mean_powers{binomials[0]};
    for (u64 k = 0; k < binomials.size(); ++k) {
      factorial.push_back(binomials[k] * Fraction(linprobe::factorial(k)));
      Value sum = zero;
      for (u64 j = 0; j <= k; ++j) sum = sum + binomials[j] * Fraction(surjections[j]);
      raw.push_back(sum);
      for (u64 j = 0; j < k; ++j)
        sum = sum + raw[j] * mean_powers[k - j] * Fraction(binomial(k, j));
      central.push_back(k == 1 ? zero : sum);
      for (u64 j = 2; j + 2 <= k; ++j)
        sum = sum - cumulants[j] * central[k - j] * Fraction(binomial(k - 1, j - 1));
      cumulants.push_back(k == 0 ? zero : k == 1 ? raw[1] : sum);

      mean_powers.push_back(zero - mean_powers.back() * binomials[1]);
      surjections.emplace_back(0);
      for (u64 j = k + 1; j > 0; --j) surjections[j] = j * (surjections[j] + surjections[j - 1]);
      surjections[0] = 0;
    }
  }
};

/// Returns all the results but the skewness and the kurtosis, or nothing if `number` fails for want
/// of precision.
template <class Value, class ToNumber>
std::optional<Moments> collect(const MomentsRequest& request, const Families<Value>& families,
                               const Value& unsuccessful, const ToNumber& number) {
  Moments result{request};
  bool complete = true;
  const auto take = [&](const Value& value) {
    std::optional<Number> taken = complete ? number(value) : std::nullopt;
    complete = taken.has_value();
    return complete ? std::move(*taken) : Number{};
  };
  const Number one = request.exact ? exact_number(1) : decimal_number(1, request.digits);
  result.mean = take(families.raw[1]);
  result.variance = take(families.central[2]);
  for (u64 k = 0; k <= request.order; ++k) {
    result.raw.push_back(k == 0 ? one : k == 1 ? result.mean : take(families.raw[k]));
    result.factorial.push_back(k <= 1 ? result.raw[k] : take(families.factorial[k]));
    result.central.push_back(k == 0 ? one : k == 2 ? result.variance : take(families.central[k]));
    result.cumulants.push_back(k == 2 || k == 3 ? result.central[k] : take(families.cumulants[k]));
  }
  if (const u64 n = request.problem.items; n > 0) {
    result.successful_mean = take(families.raw[0] + families.raw[1] * make_fraction(1, n));
    result.successful_variance = take(families.central[2] * make_fraction(1, Integer(n) * n));
  }
  result.unsuccessful_mean = take(unsuccessful);
  return complete ? std::optional(std::move(result)) : std::nullopt;
}

Number skewness_of(const Fraction& second, const Fraction& third, u64 digits) {
  // A rational root may lie exactly between two roundings, which no ball can settle.
  if (mpz_perfect_square_p(second.get_num_mpz_t()) != 0 &&
      mpz_perfect_square_p(second.get_den_mpz_t()) != 0) {
    return decimal_number(
        third / (second * Fraction(sqrt(second.get_num()), sqrt(second.get_den()))), digits);
  }
  return with_enough_precision(long(128 + 4 * digits), [&](long precision) {
    const Ball variance(second, precision);
    return (Ball(third, precision) / (variance * variance.apply(arb_sqrt))).decimal(digits);
  });
}

Moments from_fractions(const MomentsRequest& request, u64 items, std::vector<Polynomial> binomials,
                       const Polynomial& unsuccessful, const Context& context) {
  const u64 cells = request.problem.cells;
  const Fraction q0 = exact_q0(cells, items, context);
  // At this size, plain fractions are smaller than polynomials in Q_0.
  if (q0_bits(cells, items) < 2000) {
    for (Polynomial& moment : binomials) moment = evaluate(moment, q0, cells);
  }
  const Families<Polynomial> families(binomials);
  const auto number = [&](const Fraction& value) {
    return request.exact ? exact_number(value) : decimal_number(value, request.digits);
  };
  const auto value_of = [&](const Polynomial& p) {
    context.poll("fractions", 0);
    return evaluate(p, q0, cells);
  };
  Moments result = collect(request, families, unsuccessful, [&](const Polynomial& p) {
                     return std::optional(number(value_of(p)));
                   }).value();
  if (const Fraction second = value_of(families.central[2]); second != 0) {
    result.skewness = skewness_of(second, value_of(families.central[3]), request.digits);
    result.kurtosis =
        number(evaluate(families.central[4], q0, cells, families.central[2] * families.central[2]));
  }
  return result;
}

/// Central moments cancel heavily, so the precision rises until every digit is certain. No ball
/// settles an exact tie, but only short fractions can end in one, and they are then as cheap.
Moments from_balls(const MomentsRequest& request, u64 items,
                   const std::vector<Polynomial>& binomials, const Polynomial& unsuccessful,
                   const Context& context) {
  int attempts = 0;
  return with_enough_precision(
      long(128 + 4 * request.digits + 4 * binomials.size()),
      [&](long precision) -> std::optional<Moments> {
        context.poll("rounding", 1);
        if (attempts++ > 0 && double(precision) > 2 * q0_bits(request.problem.cells, items))
          return from_fractions(request, items, binomials, unsuccessful, context);
        const Ball q0 = q0_ball(request.problem.cells, items, precision);
        std::vector<Ball> values;
        values.reserve(binomials.size());
        for (const Polynomial& moment : binomials) values.push_back(evaluate(moment, q0));
        const Families<Ball> families(values);
        const auto number = [&](const Ball& value) { return value.decimal(request.digits); };
        std::optional<Moments> result =
            collect(request, families, evaluate(unsuccessful, q0), number);
        if (!result) return result;
        const Ball& second = families.central[2];
        result->skewness = number(families.central[3] / (second * second.apply(arb_sqrt)));
        result->kurtosis = number(families.central[4] / (second * second));
        return result->skewness && result->kurtosis ? result : std::nullopt;
      });
}

double exact_bits(const MomentsRequest& request) {
  return q0_bits(request.problem.cells, request.problem.items) *
         std::pow(double(std::max<u64>(request.order, 4)), 2);
}

void validate_request(const MomentsRequest& request) {
  validate(request.problem);
  require_digits(request.digits);
  if (request.order > most_moment_order) {
    throw InputError(fmt::format("order {} is past the limit; give an order up to {}",
                                 request.order, most_moment_order));
  }
  if (request.exact && exact_bits(request) > most_exact_bits) {
    throw InputError(
        fmt::format("exact moments are limited to n log2(m) order^2 = 2e9, and these have {:.2g}; "
                    "leave out `exact` for decimals",
                    exact_bits(request)));
  }
}

}  // namespace

std::vector<Polynomial> binomial_moments(u64 cells, u64 items, u64 order, const Context& context) {
  std::vector<Polynomial> f = wright_series(order, context).f;
  for (Polynomial& term : f) term = term.reflected();
  const Integer r = cells - items;
  const std::vector<Polynomial> q = q_in_terms_of_q0(cells, items, 3 * order);
  std::vector<Polynomial> power(order + 1);
  std::vector<Polynomial> moments{Fraction(1)};
  for (u64 k = 1; k <= order; ++k) {
    context.poll("moments", std::pow(double(k) / double(order), costs::series::exponent));
    // This is J. C. P. Miller's recurrence for a power of a series. Each product has a pole of one
    // order less than f_k has.
    const Polynomial products = parallel_sum(r == 1 ? 0 : k - 1, context, [&](u64 i) {
      return f[i] * make_fraction(i * (r + 1) - k, k) * power[k - i];
    });
    power[k] = f[k] * Fraction(r) + products.shifted(1);
    moments.push_back(extract(power[k], k, q, make_fraction(cells, r)));
  }
  return moments;
}

Polynomial parking_binomial_moment(u64 items, u64 k, const Context& context) {
  if (k == 0) return Fraction(1);
  return extract(wright_series(k, context).f[k].reflected(), k,
                 q_in_terms_of_q0(items + 1, items, 3 * k), items + 1);
}

Moments compute_moments(const MomentsRequest& request, const Context& context) {
  validate_request(request);
  const u64 cells = request.problem.cells;
  const u64 items = std::min(request.problem.items, cells - 1);
  std::vector<Polynomial> binomials =
      binomial_moments(cells, items, std::max<u64>(request.order, 4), context);
  Polynomial unsuccessful =
      (q_in_terms_of_q0(cells, items, 1).back() + Fraction(1)) * Fraction(1, 2);
  if (items < request.problem.items) {
    binomials = add_last_item(binomials, cells);
    unsuccessful = Fraction(cells);
  }
  // Small tables have moments that are zero, which only fractions can round.
  constexpr u64 most_small_items = 64;
  if (request.exact || items <= most_small_items)
    return from_fractions(request, items, binomials, unsuccessful, context);
  return from_balls(request, items, binomials, unsuccessful, context);
}

Plan moments_plan(const MomentsRequest& request, const Context& context) {
  using namespace costs::exact_moments;
  validate_request(request);
  const double empty = static_cast<double>(request.problem.cells - request.problem.items);
  const double series = series_seconds(request.order, 0) +
                        (empty > 1 ? 2 * series_seconds(request.order, std::log2(empty)) : 0);
  const double bits = request.exact ? exact_bits(request) : 0;
  const u64 bytes = request.exact ? u64(output_bytes_per_bit * bits)
                                  : 4 * (request.order + 3) * (request.digits + 20);
  return {
      request.exact ? "(5.1), with Q_0 by binary splitting" : "(5.1), with Q_0 in ball arithmetic",
      "cpu", series / context.threads + bit_seconds * bits,
      u64(costs::process_bytes + 2 * series_bytes(request.order) +
          memory_per_output_byte * double(bytes)),
      bytes};
}

}  // namespace linprobe::theory
