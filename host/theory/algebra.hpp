// Owning wrappers for FLINT's rational polynomials and Arb's real balls.
#pragma once

#include <linprobe/theory.hpp>
#include <utility>

#include "base/integers.hpp"
#include "base/quantile.hpp"
#include "core/portable.hpp"

// FLINT declares its GMP and MPFR conversions only if those come first.
#include <mpfr.h>

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpz.h>
#if __FLINT_RELEASE >= 30000
#include <flint/arb.h>
#include <flint/arb_hypgeom.h>
#else
#include <arb.h>
#include <arb_hypgeom.h>
#endif

namespace linprobe::theory {

/// FLINT keeps spare integers and constants for each thread, and loses them when the thread ends.
/// After this call, the calling thread frees them instead.
void free_flint_caches_with_thread();

/// A Polynomial has rational coefficients and one variable, which is called x here.
class Polynomial {
 public:
  Polynomial() {
    free_flint_caches_with_thread();
    fmpq_poly_init(raw_);
  }
  Polynomial(const Fraction& constant) : Polynomial({constant}, 0) {}
  /// Makes x^power times the polynomial with these coefficients.
  Polynomial(const std::vector<Fraction>& coefficients, long power);
  Polynomial(const Polynomial& other) : Polynomial() { fmpq_poly_set(raw_, other.raw_); }
  Polynomial(Polynomial&& other) noexcept : Polynomial() { fmpq_poly_swap(raw_, other.raw_); }
  Polynomial& operator=(Polynomial other) noexcept {
    fmpq_poly_swap(raw_, other.raw_);
    return *this;
  }
  ~Polynomial() { fmpq_poly_clear(raw_); }

  /// The zero polynomial has the degree -1.
  [[nodiscard]] long degree() const { return fmpq_poly_degree(raw_); }
  /// Returns the least power of x that occurs. The polynomial must not be zero.
  [[nodiscard]] long valuation() const;
  [[nodiscard]] Fraction operator[](long power) const;
  /// The polynomial is numerators() / denominator(), in lowest terms.
  [[nodiscard]] Coefficients numerators() const;
  [[nodiscard]] Integer denominator() const;

  [[nodiscard]] Polynomial derivative() const;
  /// Returns the product with x^power, without any terms that fall below x^0.
  [[nodiscard]] Polynomial shifted(long power) const;
  /// Returns the polynomial with 1 - x in place of x.
  [[nodiscard]] Polynomial reflected() const;

  /// These return that many terms of a power series. The constant term must be 1 for the logarithm,
  /// and 0 for the exponential.
  [[nodiscard]] Polynomial logarithm(long terms) const;
  [[nodiscard]] Polynomial exponential(long terms) const;

  /// Returns the resultant of the numerators of the two polynomials.
  [[nodiscard]] Integer resultant(const Polynomial& other) const;

  Polynomial& operator+=(const Polynomial& other);
  friend Polynomial operator+(Polynomial a, const Polynomial& b) { return std::move(a += b); }
  friend Polynomial operator-(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator*(const Polynomial& a, const Fraction& factor);

 private:
  fmpq_poly_t raw_;
};

/// A Ball is an interval that holds a real number. A result has the greater precision of its
/// operands.
class Ball {
 public:
  Ball(const Fraction& value, long precision);
  Ball(const Ball& other) : Ball(0, other.precision_) { arb_set(raw_, other.raw_); }
  Ball(Ball&& other) noexcept : precision_(other.precision_) {
    arb_init(raw_);
    arb_swap(raw_, other.raw_);
  }
  Ball& operator=(Ball other) noexcept {
    arb_swap(raw_, other.raw_);
    precision_ = other.precision_;
    return *this;
  }
  ~Ball() { arb_clear(raw_); }

  [[nodiscard]] long precision() const { return precision_; }
  [[nodiscard]] arb_ptr raw() { return raw_; }
  [[nodiscard]] arb_srcptr raw() const { return raw_; }

  /// These apply an Arb function of one argument, such as arb_sqrt, or of two, such as arb_pow.
  [[nodiscard]] Ball apply(void (*function)(arb_ptr, arb_srcptr, slong)) const;
  [[nodiscard]] Ball combine(void (*function)(arb_ptr, arb_srcptr, arb_srcptr, slong),
                             const Ball& other) const;

  friend Ball operator+(const Ball& a, const Ball& b) { return a.combine(arb_add, b); }
  friend Ball operator-(const Ball& a, const Ball& b) { return a.combine(arb_sub, b); }
  friend Ball operator*(const Ball& a, const Ball& b) { return a.combine(arb_mul, b); }
  friend Ball operator/(const Ball& a, const Ball& b) { return a.combine(arb_div, b); }
  friend Ball operator*(const Ball& a, const Fraction& factor) {
    return a * Ball(factor, a.precision_);
  }

  [[nodiscard]] Ball power(u64 exponent) const;
  [[nodiscard]] double midpoint() const;
  /// Returns two fractions that enclose a probability's ball. An end that is nearer to 0 than
  /// 2^-100000 is moved outwards, which keeps the fractions short.
  [[nodiscard]] Bounds bounds() const;
  /// Returns the decimal to which every point of the ball rounds, or nothing if they differ.
  [[nodiscard]] std::optional<Number> decimal(u64 digits) const;

 private:
  arb_t raw_;
  long precision_;
};

/// A BallVector stores balls side by side, as Arb's dot products need them. They start as zeros.
class BallVector {
 public:
  explicit BallVector(u64 size)
      : size_(static_cast<long>(size)), balls_(_arb_vec_init(size_ + 1)) {}
  BallVector(const BallVector&) = delete;
  BallVector& operator=(const BallVector&) = delete;
  ~BallVector() { _arb_vec_clear(balls_, size_ + 1); }

  arb_ptr operator[](u64 i) const { return balls_ + i; }

 private:
  long size_;
  arb_ptr balls_;
};

Number exact_number(const Fraction& value);
/// Rounds a fraction correctly to that many significant digits. A value that needs fewer gets
/// fewer.
Number decimal_number(const Fraction& value, u64 digits);

/// Calls `attempt` with doubled precision until it returns a value.
template <class Attempt>
auto with_enough_precision(long precision, const Attempt& attempt) {
  constexpr long most_bits = 1 << 20;
  for (; precision <= most_bits; precision *= 2) {
    if (auto result = attempt(precision)) return std::move(*result);
  }
  throw RunError("a value could not be rounded; ask for another number of digits, or for `exact`");
}

}  // namespace linprobe::theory
