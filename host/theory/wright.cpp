// C = ln G satisfies x dC/dx = z^2/2 (C'' + C'^2). With x = 1 + w and D = z d/dz = T/(1-T) d/dT,
// the coefficients of w give Wright's recurrence
//
//   (T d/dT + k - 1) W_k = 1/2 [(D^2 - 3D - 2(k - 2)) W_(k-1) + sum_{0<i<k} DW_i DW_(k-i)].
#include "theory/wright.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "cpu/parallel.hpp"

namespace linprobe::theory {
namespace {

Polynomial one_minus_t() { return {{1, -1}, 0}; }

/// D(p/(1-T)^pole) is T times this over (1-T)^(pole+2).
Polynomial differentiate(const Polynomial& p, long pole) {
  return p.derivative() * one_minus_t() + p * Fraction(pole);
}

/// Solves the recurrence's left side for W_k, whose right side is `right` / (1-T)^(3k-2).
Polynomial solve_for_numerator(const Polynomial& right, long k) {
  std::vector<Fraction> terms;
  Fraction previous = 0;
  for (long j = 0; j <= right.degree(); ++j) {
    previous = (right[j] - (2 * k - 1 - j) * previous) / (j + k - 1);
    terms.push_back(previous);
  }
  if (previous != 0) throw RunError("Wright's recurrence did not close");
  return {terms, 0};
}

TreeExpression expression_of(const Polynomial& numerator, u64 pole) {
  const long power = numerator.valuation();
  return {static_cast<u64>(power), numerator.shifted(-power).numerators(), numerator.denominator(),
          pole};
}

/// Returns WrightFunction::asymptotic. It uses that the coefficient of z^v in (1-T)^-y is about
/// sqrt(2 pi) v^(v - 1/2 + y/2) / (2^(y/2) Gamma(y/2) v!).
Number asymptotic_constant(const Fraction& leading, u64 k) {
  constexpr u64 digits = 20;
  if (k == 0) return decimal_number(1, digits);
  return with_enough_precision(128, [&](long precision) {
    const Ball half_pole(make_fraction(3 * k - 1, 2), precision);
    Ball pi(0, precision);
    arb_const_pi(pi.raw(), precision);
    const Ball divisor =
        Ball(2, precision).combine(arb_pow, half_pole) * half_pole.apply(arb_gamma);
    return ((pi * Fraction(2)).apply(arb_sqrt) * leading / divisor).decimal(digits);
  });
}

void require_wright_order(u64 k) {
  if (k <= most_wright_order) return;
  throw InputError(fmt::format("k = {} is past the limit; give k up to {}", k, most_wright_order));
}

}  // namespace

Polynomial parallel_sum(u64 count, const Context& context,
                        const std::function<Polynomial(u64)>& term) {
  constexpr u64 terms_per_thread = 8;  // Below this a thread costs more than it saves.
  const int threads =
      static_cast<int>(std::clamp<u64>(count / terms_per_thread, 1, context.threads));
  std::vector<Polynomial> sums(threads);
  kernels::cpu::parallel_for(threads, count, kernels::StopFlag{false},
                             kernels::cpu::Schedule::dynamic,
                             [&](std::size_t i, int thread) { sums[thread] += term(i + 1); });
  for (int thread = 1; thread < threads; ++thread) sums[0] += sums[thread];
  return sums[0];
}

WrightSeries wright_series(u64 order, const Context& context) {
  WrightSeries series{{{}, {}}, {{}, Polynomial({Fraction(1, 2)}, 2)}};
  std::vector<Polynomial>& f = series.f;
  const Polynomial square = one_minus_t() * one_minus_t();
  for (long k = 2; k <= static_cast<long>(order); ++k) {
    context.poll("Wright's functions",
                 std::pow(double(k) / double(order), costs::series::exponent));
    const Polynomial products = parallel_sum(
        k / 2, context, [&](u64 i) { return f[i] * f[k - i] * Fraction(2 * i == u64(k) ? 1 : 2); });
    const Polynomial derived = f[k - 1].shifted(1);
    const Polynomial right =
        differentiate(derived, 3 * k - 4).shifted(1) - derived * square * Fraction(3) -
        series.w[k - 1] * (square * square) * Fraction(2 * k - 4) + products.shifted(2);
    series.w.push_back(solve_for_numerator(right * Fraction(1, 2), k));
    f.push_back(differentiate(series.w[k], 3 * k - 3));
  }
  return series;
}

double series_seconds(u64 order, double extra_bits_per_order) {
  using namespace costs::series;
  return seconds * std::pow(static_cast<double>(order), exponent) *
         (1 + extra_bits_per_order / doubling_bits);
}

double series_bytes(u64 order) { return costs::series::cubic_bytes * std::pow(double(order), 3); }

WrightFunction wright_function(u64 k, const Context& context) {
  require_wright_order(k);
  const WrightSeries series = wright_series(k, context);
  // Trees and unicyclic graphs start the recurrence.
  if (k == 0) return {0, {1, {2, -1}, 2, 0}, {0, {1}, 1, 0}, {}, {}, asymptotic_constant(1, 0)};
  WrightFunction result{k,
                        k == 1 ? TreeExpression{1, {-2, -1}, 4, 0, Fraction(1, 2)}
                               : expression_of(series.w[k], 3 * k - 3),
                        expression_of(series.f[k], 3 * k - 1)};
  for (u64 j = 2; j <= k; ++j) {
    const Polynomial at_pole = series.w[j].reflected();
    result.b.push_back(at_pole[0]);
    result.c.emplace_back(-at_pole[1]);
  }
  result.asymptotic = asymptotic_constant(series.f[k].reflected()[0], k);
  return result;
}

Plan wright_plan(u64 k, const Context& context) {
  require_wright_order(k);
  return {"Wright's recurrence on rational polynomials", "cpu",
          series_seconds(k, 0) / context.threads, u64(costs::process_bytes + series_bytes(k)),
          200 + u64(costs::series::square_output_bytes) * k * k};
}

}  // namespace linprobe::theory
