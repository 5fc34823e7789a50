// Reads sizes and fractions exactly, and places the point in a string of digits.
#include "io/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "io/text_input.hpp"

namespace linprobe::io {
namespace {

constexpr u64 largest_exponent = 10'000;

/// Removes a leading sign, and says whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

/// Reads a number without a sign, such as 12, 1.5, 1e-3 or 2^20.
std::optional<Fraction> read_magnitude(std::string_view text) {
  const std::size_t mark = text.find_first_of("^eE");
  std::string digits(text.substr(0, mark));
  Integer scale = 1;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    scale = integer_power(10, digits.size() - point);
  }
  if (!is_digits(digits) || digits.size() > largest_exponent) return std::nullopt;
  const Fraction mantissa = make_fraction(Integer(digits, 10), scale);
  if (mark == std::string_view::npos) return mantissa;

  std::string_view power_text = text.substr(mark + 1);
  const bool negative = take_sign(power_text);
  const std::optional<u64> power = parse_digits(power_text);
  const bool raised = text[mark] == '^';
  if (!power || *power > largest_exponent) return std::nullopt;
  if (raised && (scale != 1 || mantissa == 0 || digits.size() > 20)) return std::nullopt;
  const Fraction factor(integer_power(raised ? mantissa.get_num() : Integer(10), *power));
  const Fraction base = raised ? Fraction(1) : mantissa;
  return negative ? Fraction(base / factor) : Fraction(base * factor);
}

}  // namespace

std::optional<Fraction> read_fraction(std::string text) {
  std::erase(text, '_');
  if (const std::size_t stars = text.find("**"); stars != std::string::npos)
    text.replace(stars, 2, "^");
  if (const std::size_t shift = text.find("<<"); shift != std::string::npos) {
    const std::optional<u64> factor =
        parse_digits(trimmed(std::string_view(text).substr(0, shift)));
    const std::optional<u64> bits = parse_digits(trimmed(std::string_view(text).substr(shift + 2)));
    if (!factor || !bits || *bits > largest_exponent) return std::nullopt;
    return Fraction(Integer(*factor) << *bits);
  }
  if (text.ends_with('%')) text.replace(text.size() - 1, 1, "/100");
  std::string_view rest = text;
  const bool negative = take_sign(rest);
  const std::size_t slash = rest.find('/');
  std::optional<Fraction> value = read_magnitude(rest.substr(0, slash));
  if (value && slash != std::string_view::npos) {
    const std::optional<Fraction> divisor = read_magnitude(rest.substr(slash + 1));
    if (!divisor || *divisor == 0) return std::nullopt;
    *value /= *divisor;
  }
  if (value && negative) *value = -*value;
  return value;
}

bool is_scientific(std::string_view text) {
  take_sign(text);
  const std::size_t mark = text.find_first_of("eE");
  if (mark == std::string_view::npos) return false;
  const std::string_view mantissa = text.substr(0, mark);
  std::string_view power = text.substr(mark + 1);
  const std::size_t point = mantissa.find_first_of(".,");
  const bool has_point = point != std::string_view::npos;
  // A text such as 1e18, with neither a point nor a plus, may be hexadecimal.
  const bool has_plus = power.starts_with('+');
  if (has_plus) power.remove_prefix(1);
  return (has_point || has_plus) && is_digits(power) && is_digits(mantissa.substr(0, point)) &&
         (!has_point || is_digits(mantissa.substr(point + 1)));
}

std::string place_point(std::string_view digits, long exponent, Zeros trailing) {
  const auto precision = static_cast<long>(digits.size());
  while (trailing == Zeros::drop && digits.size() > 1 && digits.back() == '0')
    digits.remove_suffix(1);
  std::string text(digits);
  const auto length = static_cast<long>(text.size());
  if (exponent < -4 || exponent >= precision) {
    if (length > 1) text.insert(1, 1, '.');
    return fmt::format("{}e{:+03}", text, exponent);
  }
  if (exponent < 0) return "0." + std::string(-exponent - 1, '0') + text;
  if (length <= exponent + 1) return text + std::string(exponent + 1 - length, '0');
  return text.insert(exponent + 1, 1, '.');
}

}  // namespace linprobe::io
