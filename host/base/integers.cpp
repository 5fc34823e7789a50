// Computes powers, binomials, fractions in lowest terms, and their nearest doubles.
#include "base/integers.hpp"

#include <algorithm>
#include <charconv>
#include <system_error>

namespace linprobe {

Integer integer_power(const Integer& base, u64 exponent) {
  Integer power;
  mpz_pow_ui(power.get_mpz_t(), base.get_mpz_t(), exponent);
  return power;
}

Fraction make_fraction(const Integer& numerator, const Integer& denominator) {
  Fraction fraction(numerator, denominator);
  fraction.canonicalize();
  return fraction;
}

double nearest_double(const Fraction& value) {
  const double inner = value.get_d();
  return inner + Fraction(value - inner).get_d();
}

double nearest_double(const Integer& numerator, const Integer& denominator) {
  // The quotient gets 128 bits. Its last bit is also set if the division leaves a remainder, so
  // that it rounds as the exact value does.
  const long shift = 128 + long(mpz_sizeinbase(denominator.get_mpz_t(), 2)) -
                     long(mpz_sizeinbase(numerator.get_mpz_t(), 2));
  if (shift > 1400) return 0;
  const Integer top = abs(numerator) << std::max(shift, 0L);
  const Integer bottom = denominator << std::max(-shift, 0L);
  const Integer quotient = top / bottom;
  Fraction value(sgn(numerator) * (quotient | (quotient * bottom == top ? 0 : 1)));
  if (shift < 0) return nearest_double(value << -shift);
  return nearest_double(value >> shift);
}

Integer binomial(const Integer& top, u64 bottom) {
  Integer result;
  mpz_bin_ui(result.get_mpz_t(), top.get_mpz_t(), bottom);
  return result;
}

Integer factorial(u64 n) {
  Integer result;
  mpz_fac_ui(result.get_mpz_t(), n);
  return result;
}

std::optional<u64> parse_digits(std::string_view text, int base) {
  u64 value = 0;
  // The library tests for overflow at every digit, but a decimal of this length can overflow only
  // at its last one. That matters for files of many millions of hashes.
  constexpr std::size_t most_digits = 20;
  if (base == 10 && !text.empty() && text.size() <= most_digits) {
    u64 before_last = 0;
    for (const char c : text) {
      const u64 digit = u64(u8(c)) - '0';
      if (digit > 9) return std::nullopt;
      before_last = value;
      value = 10 * value + digit;
    }
    if (before_last > ~u64{0} / 10 || value < before_last) return std::nullopt;
    return value;
  }
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace linprobe
