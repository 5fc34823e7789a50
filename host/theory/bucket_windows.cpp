// The terms of a window come from a continued fraction in which nothing cancels.
//
// S is binomial with n trials and the chance p = l / M, so E (1 - p) S g(S) = E p (n - S) g(S + 1)
// for any g. Let u_k be the mean of C(S - a, k), counted as 0 for S < a. The terms need u_0 and
// u_1. With that binomial coefficient as g, the ratios y_k = k M u_k / u_(k-1) obey
//
//   y_k = N_k / (D_k + y_(k+1)),   N_k = k M l (n - a - k + 1),   D_k = l (m - n) + k (M + l),
//
// and u_0 = (M - l) a P(S = a) / (D_0 + y_1). The fraction ends after n - a levels. Every N_k and
// D_k is positive, so y_1 lies between any two consecutive convergents.
#include "theory/bucket_windows.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace linprobe::theory {
namespace {

/// A logarithm of n! has up to 66 bits before its point, and this many more keep those after it.
constexpr long logarithm_bits = 72;
constexpr long double_bits = 56;

/// Encloses the logarithm of the chance that exactly k items hash into `length` given buckets.
Ball log_window_chance(const BucketTable& table, u64 length, u64 k, long bits) {
  const auto ball = [&](u64 value) { return Ball(value, bits + logarithm_bits); };
  const auto log_factorial = [&](u64 value) { return ball(value + 1).apply(arb_lgamma); };
  const auto log_share = [&](u64 part) {
    return (ball(part) / ball(table.buckets())).apply(arb_log);
  };
  const u64 others = table.items - k;
  return log_factorial(table.items) - log_factorial(k) - log_factorial(others) +
         ball(k) * log_share(length) + ball(others) * log_share(table.buckets() - length);
}

class WindowFraction {
 public:
  WindowFraction(const BucketTable& table, u64 length)
      : table_(table), length_(length), levels_(table.items - table.bucket * length) {}

  /// These return N_k and D_k.
  template <class Real>
  [[nodiscard]] Real numerator(u64 k) const {
    return Real(k) * Real(table_.buckets()) * Real(length_) * Real(levels_ - k + 1);
  }
  template <class Real>
  [[nodiscard]] Real denominator(u64 k) const {
    return Real(length_) * Real(table_.cells - table_.items) +
           Real(k) * Real(table_.buckets() + length_);
  }

  /// Returns the level whose convergent is within 2^-bits of y_1, relatively. The gap between
  /// convergents shrinks as in Steed's algorithm.
  [[nodiscard]] u64 depth(long bits) const {
    if (levels_ <= 2) return levels_;
    double divisor = denominator<double>(1);
    // The first convergent is at most this many times y_1.
    double gap = 1 + numerator<double>(2) / (divisor * denominator<double>(2));
    u64 k = 1;
    for (int exponent = 0; bits > 0 && k < levels_; bits += exponent) {
      const double share = numerator<double>(++k) / divisor;
      divisor = denominator<double>(k) + share;
      gap = std::frexp(gap * share / divisor, &exponent);
    }
    return k;
  }

  [[nodiscard]] long double value() const {
    long double y = 0;
    for (u64 k = depth(double_bits); k > 0; --k)
      y = numerator<long double>(k) / (denominator<long double>(k) + y);
    return y;
  }

  /// Encloses y_1 by the last two convergents, whose tops and bottoms follow one recurrence.
  [[nodiscard]] Ball enclose(long bits, long precision) const {
    std::pair<Ball, Ball> tops{{1, precision}, {0, precision}};
    std::pair<Ball, Ball> bottoms{{0, precision}, {1, precision}};
    const Ball scale(Integer(Integer(table_.buckets()) * length_), precision);
    Ball n_k(0, precision);
    Ball d_k(denominator<Integer>(0), precision);
    const u64 last = depth(bits);
    for (u64 k = 1; k <= last; ++k) {
      arb_mul_ui(n_k.raw(), scale.raw(), k, precision);
      arb_mul_ui(n_k.raw(), n_k.raw(), levels_ - k + 1, precision);
      arb_add_ui(d_k.raw(), d_k.raw(), table_.buckets() + length_, precision);
      for (auto* pair : {&tops, &bottoms}) {
        arb_mul(pair->first.raw(), pair->first.raw(), n_k.raw(), precision);
        arb_addmul(pair->first.raw(), pair->second.raw(), d_k.raw(), precision);
        arb_swap(pair->first.raw(), pair->second.raw());
      }
    }
    const Ball convergent = tops.second / bottoms.second;
    return last == levels_ ? convergent : convergent.combine(arb_union, tops.first / bottoms.first);
  }

 private:
  BucketTable table_;
  u64 length_;
  u64 levels_;
};

/// Encloses (M - l) a P(S = a).
Ball boundary_term(const BucketTable& table, u64 length, long bits) {
  const u64 cells = table.bucket * length;
  return log_window_chance(table, length, cells, bits).apply(arb_exp) *
         Fraction(Integer(table.buckets() - length) * cells);
}

}  // namespace

WindowTerms<long double> window_terms(const BucketTable& table, u64 length) {
  const WindowFraction fraction(table, length);
  const long double y = fraction.value();
  const long double filled = boundary_term(table, length, double_bits).midpoint() /
                             (fraction.denominator<long double>(0) + y);
  return {filled, filled * y / static_cast<long double>(length)};
}

WindowTerms<Ball> enclose_window_terms(const BucketTable& table, u64 length, long bits,
                                       long precision) {
  const WindowFraction fraction(table, length);
  const Ball y = fraction.enclose(bits, precision);
  const Ball filled =
      boundary_term(table, length, bits) / (Ball(fraction.denominator<Integer>(0), precision) + y);
  return {filled, filled * y / Ball(length, precision)};
}

WindowTerms<Integer> count_window_terms(const BucketTable& table, u64 length) {
  const u64 cells = table.bucket * length;
  const u64 outside = table.buckets() - length;
  Integer sequences = integer_power(length, table.items);  // So many have S = k.
  Integer filled = sequences;
  for (u64 k = table.items; k > cells; --k) {
    sequences *= Integer(k) * outside;
    const Integer divisor = Integer(table.items - k + 1) * length;
    mpz_divexact(sequences.get_mpz_t(), sequences.get_mpz_t(), divisor.get_mpz_t());
    filled += sequences;
  }
  // The equation for u_0 says that M u_1 = (M - l) a P(S = a) - D_0 u_0.
  return {filled, sequences * outside * table.bucket - filled * (table.cells - table.items)};
}

/// Let S have the variance v, and let a be z standard deviations above its mean. After K levels the
/// gap between convergents has shrunk by about exp(-2 z sqrt(K) - (2/3) K^1.5 / sqrt(v)).
double window_steps(const BucketTable& table, u64 length, long bits) {
  const auto levels = static_cast<double>(table.items - table.bucket * length);
  const double share = double(length) / double(table.buckets());
  const double variance = share * (levels + 1);
  const double distance = share * double(table.cells - table.items) + 1;
  const double exponent = double(bits) * std::numbers::ln2;
  return std::min({levels, exponent + variance * std::pow(exponent / (2 * distance), 2),
                   exponent + std::cbrt(variance * std::pow(1.5 * exponent, 2))});
}

/// At the load x, Chernoff's bound gives P(S >= a + j) <= x^j exp(-a (x - 1 - ln x)).
double window_decay(const BucketTable& table) {
  constexpr long precision = 192;  // The result can be as small as 2^-121.
  const Ball load(make_fraction(table.items, table.cells), precision);
  return double(table.bucket) * (load - Ball(1, precision) - load.apply(arb_log)).midpoint();
}

double log_first_overflow(const BucketTable& table) {
  return log_window_chance(table, 1, table.bucket + 1, double_bits).midpoint();
}

/// By that bound, neither P(S >= a) nor E max(S - a, 0) is above exp(-c l) / (1 - x). So the
/// windows from the length L on add at most exp(-c L) / ((1 - x) (1 - exp(-c))).
u64 last_relevant_window(const BucketTable& table, long bits) {
  const u64 longest = table.longest_window();
  if (longest <= 1 || table.items == table.cells) return longest;
  const double decay = window_decay(table);
  const double room = double(table.cells - table.items) / double(table.cells);
  // One more bit allows for the rounding of this formula.
  const double length = (double(bits + 1) * std::numbers::ln2 - log_first_overflow(table) -
                         std::log(-room * std::expm1(-decay))) /
                        decay;
  return length + 1 < double(longest) ? static_cast<u64>(length + 1) : longest;
}

}  // namespace linprobe::theory
