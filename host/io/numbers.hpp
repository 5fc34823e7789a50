// Numbers as people type and read them.
#pragma once

#include <linprobe/common.hpp>
#include <string_view>

#include "core/portable.hpp"

namespace linprobe {

static_assert(sizeof(unsigned long) == sizeof(u64), "GMP's word functions must take 64 bits");

Integer integer_power(const Integer& base, u64 exponent);

/// numerator / denominator in lowest terms.
Fraction make_fraction(const Integer& numerator, const Integer& denominator);

/// GMP's own conversion rounds towards zero.
double nearest_double(const Fraction& value);

/// Throws InputError unless 1 <= m <= 10^18 and n <= m, with n < m if confined.
void validate(const Problem& problem);

/// "300 items in 1024 cells".
std::string describe(const Problem& problem);

namespace io {

/// Unsigned decimal digits and nothing else, if they fit.
std::optional<u64> parse_digits(std::string_view text, int base = 10);

/// Whether the text has the form 1.23E+18 or 1,23E+18, which spreadsheets give long integers.
bool is_scientific(std::string_view text);

enum class Zeros { drop, keep };

/// `digits` are significant digits, and the first stands for 10^exponent.
std::string place_point(std::string_view digits, long exponent, Zeros trailing = Zeros::drop);

std::string byte_size(double bytes);
std::string duration(double seconds);

}  // namespace io
}  // namespace linprobe
