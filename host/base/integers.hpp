// Small helpers on words and on GMP's numbers.
#pragma once

#include <linprobe/common.hpp>
#include <string_view>

#include "core/portable.hpp"

namespace linprobe {

static_assert(sizeof(unsigned long) == sizeof(u64), "GMP's word functions must take 64 bits");

Integer integer_power(const Integer& base, u64 exponent);

/// Returns numerator / denominator in lowest terms.
Fraction make_fraction(const Integer& numerator, const Integer& denominator);

/// Returns the nearest double, whereas GMP's own conversion rounds towards zero.
double nearest_double(const Fraction& value);
/// Returns the double nearest to a quotient, without reducing it to lowest terms. The denominator
/// must be positive.
double nearest_double(const Integer& numerator, const Integer& denominator);

/// Returns the greatest total displacement of so many items, C(n, 2). From 2^32 items on that may
/// pass 64 bits, and the largest word stands for it.
inline u64 greatest_displacement(u64 items) {
  return items < u64{1} << 32 ? pairs(items) : ~u64{0};
}

Integer binomial(const Integer& top, u64 bottom);
Integer factorial(u64 n);

/// Returns the number in a text that has digits and nothing else. Returns nothing for any other
/// text, or if the number does not fit.
std::optional<u64> parse_digits(std::string_view text, int base = 10);

}  // namespace linprobe
