// FLINT's polynomials and Arb's balls in GMP's terms, and correctly rounded decimals.
#include "theory/algebra.hpp"

#include <algorithm>

#include "base/integers.hpp"
#include "io/numbers.hpp"

namespace linprobe::theory {
namespace {

class FlintFraction {
 public:
  explicit FlintFraction(const Fraction& value = 0) {
    fmpq_init(raw);
    fmpq_set_mpq(raw, value.get_mpq_t());
  }
  FlintFraction(const FlintFraction&) = delete;
  FlintFraction& operator=(const FlintFraction&) = delete;
  ~FlintFraction() { fmpq_clear(raw); }

  fmpq_t raw;
};

Integer from_flint(const fmpz* value) {
  Integer result;
  fmpz_get_mpz(result.get_mpz_t(), value);
  return result;
}

/// Returns the end of a ball that `bound` picks, as a decimal.
std::string rounded_end(const Ball& ball, void (*bound)(arf_ptr, arb_srcptr, slong), u64 digits) {
  arf_t end;
  arf_init(end);
  bound(end, ball.raw(), ball.precision());
  mpfr_t value;
  mpfr_init2(value, ball.precision());
  arf_get_mpfr(value, end, MPFR_RNDN);
  std::string text(digits + 8, '\0');
  mpfr_exp_t exponent = 0;
  mpfr_get_str(text.data(), &exponent, 10, digits, value, MPFR_RNDN);
  const bool negative = mpfr_sgn(value) < 0;
  const bool zero = mpfr_zero_p(value) != 0;
  mpfr_clear(value);
  arf_clear(end);
  if (zero) return "0";
  return (negative ? "-" : "") +
         io::place_point(text.substr(negative ? 1 : 0, digits), exponent - 1, io::Zeros::keep);
}

}  // namespace

void free_flint_caches_with_thread() {
  thread_local const struct Caches {
    ~Caches() { flint_cleanup(); }
  } caches;
}

Polynomial::Polynomial(const std::vector<Fraction>& coefficients, long power) : Polynomial() {
  Integer denominator = 1;
  for (const Fraction& coefficient : coefficients)
    denominator = lcm(denominator, coefficient.get_den());
  for (long i = std::ssize(coefficients); i-- > 0;) {
    fmpq_poly_set_coeff_fmpq(raw_, i + power, FlintFraction(coefficients[i] * denominator).raw);
  }
  fmpq_poly_scalar_div_fmpq(raw_, raw_, FlintFraction(denominator).raw);
}

long Polynomial::valuation() const {
  long power = 0;
  while (fmpz_is_zero(raw_->coeffs + power) != 0) ++power;
  return power;
}

Fraction Polynomial::operator[](long power) const {
  return power > degree() ? Fraction(0)
                          : make_fraction(from_flint(raw_->coeffs + power), denominator());
}

Coefficients Polynomial::numerators() const {
  Coefficients result;
  for (long i = 0; i <= degree(); ++i) result.push_back(from_flint(raw_->coeffs + i));
  return result;
}

Integer Polynomial::denominator() const { return from_flint(raw_->den); }

Polynomial Polynomial::derivative() const {
  Polynomial result;
  fmpq_poly_derivative(result.raw_, raw_);
  return result;
}

Polynomial Polynomial::shifted(long power) const {
  Polynomial result;
  (power >= 0 ? fmpq_poly_shift_left : fmpq_poly_shift_right)(result.raw_, raw_, std::abs(power));
  return result;
}

Polynomial Polynomial::reflected() const {
  Polynomial result;
  fmpq_poly_compose(result.raw_, raw_, Polynomial({1, -1}, 0).raw_);
  return result;
}

Polynomial Polynomial::logarithm(long terms) const {
  Polynomial result;
  fmpq_poly_log_series(result.raw_, raw_, terms);
  return result;
}

Polynomial Polynomial::exponential(long terms) const {
  Polynomial result;
  fmpq_poly_exp_series(result.raw_, raw_, terms);
  return result;
}

Integer Polynomial::resultant(const Polynomial& other) const {
  FlintFraction result;
  fmpq_poly_resultant(result.raw, (*this * Fraction(denominator())).raw_,
                      (other * Fraction(other.denominator())).raw_);
  return from_flint(fmpq_numref(result.raw));
}

Polynomial& Polynomial::operator+=(const Polynomial& other) {
  fmpq_poly_add(raw_, raw_, other.raw_);
  return *this;
}

Polynomial operator-(const Polynomial& a, const Polynomial& b) {
  Polynomial result;
  fmpq_poly_sub(result.raw_, a.raw_, b.raw_);
  return result;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  Polynomial result;
  fmpq_poly_mul(result.raw_, a.raw_, b.raw_);
  return result;
}

Polynomial operator*(const Polynomial& a, const Fraction& factor) {
  Polynomial result;
  fmpq_poly_scalar_mul_fmpq(result.raw_, a.raw_, FlintFraction(factor).raw);
  return result;
}

Ball::Ball(const Fraction& value, long precision) : precision_(precision) {
  free_flint_caches_with_thread();
  arb_init(raw_);
  if (value != 0) arb_set_fmpq(raw_, FlintFraction(value).raw, precision);
}

Ball Ball::apply(void (*function)(arb_ptr, arb_srcptr, slong)) const {
  Ball result(0, precision_);
  function(result.raw_, raw_, precision_);
  return result;
}

Ball Ball::combine(void (*function)(arb_ptr, arb_srcptr, arb_srcptr, slong),
                   const Ball& other) const {
  Ball result(0, std::max(precision_, other.precision_));
  function(result.raw_, raw_, other.raw_, result.precision_);
  return result;
}

Ball Ball::power(u64 exponent) const {
  Ball result(0, precision_);
  arb_pow_ui(result.raw_, raw_, exponent, precision_);
  return result;
}

double Ball::midpoint() const { return arf_get_d(arb_midref(raw_), ARF_RND_NEAR); }

Bounds Ball::bounds() const {
  constexpr long least_exponent = -100'000;
  if (arb_is_finite(raw_) == 0) return {};
  const auto end_of = [&](void (*bound)(arf_ptr, arb_srcptr, slong), int side) {
    Ball end(0, precision_);
    bound(arb_midref(end.raw_), raw_, precision_);
    const arf_srcptr value = arb_midref(end.raw_);
    if (arf_is_zero(value) == 0 && arf_cmpabs_2exp_si(value, least_exponent) < 0)
      return Fraction(Fraction(side) >> -least_exponent);
    if (arf_cmpabs_2exp_si(value, 1) > 0) return Fraction(side);
    FlintFraction fraction;
    arf_get_fmpq(fraction.raw, value);
    return Fraction(from_flint(fmpq_numref(fraction.raw)), from_flint(fmpq_denref(fraction.raw)));
  };
  return {end_of(arb_get_lbound_arf, -1), end_of(arb_get_ubound_arf, 1)};
}

std::optional<Number> Ball::decimal(u64 digits) const {
  constexpr long double_bits = 60;  // Number::value must be right too.
  if (arb_is_finite(raw_) == 0 || arb_rel_accuracy_bits(raw_) < double_bits) return std::nullopt;
  const std::string text = rounded_end(*this, arb_get_lbound_arf, digits);
  if (text != rounded_end(*this, arb_get_ubound_arf, digits)) return std::nullopt;
  return Number{text, midpoint()};
}

Number exact_number(const Fraction& value) {
  return {value.get_str(), Ball(value, 128).midpoint(), value};
}

Number decimal_number(const Fraction& value, u64 digits) {
  if (value == 0) return {"0", 0};
  // The sizes are at most one too large, so the quotient has a digit to spare.
  const auto size = [](const Integer& number) {
    return static_cast<long>(mpz_sizeinbase(number.get_mpz_t(), 10));
  };
  const long shift = static_cast<long>(digits) + 2 - size(value.get_num()) + size(value.get_den());
  const Integer top = abs(value.get_num()) * integer_power(10, std::max(shift, 0L));
  const Integer bottom = value.get_den() * integer_power(10, std::max(-shift, 0L));
  const std::string scaled = Integer(top / bottom).get_str();
  const std::string rounded =
      Integer((Integer(scaled.substr(0, digits + 1), 10) + 5) / 10).get_str();
  const bool is_whole =
      top % bottom == 0 && scaled.find_first_not_of('0', digits) == std::string::npos;
  const long exponent =
      std::ssize(scaled) - 1 - shift + std::ssize(rounded) - static_cast<long>(digits);
  return {(value < 0 ? "-" : "") + io::place_point(rounded.substr(0, digits), exponent,
                                                   is_whole ? io::Zeros::drop : io::Zeros::keep),
          Ball(value, 128).midpoint()};
}

}  // namespace linprobe::theory
