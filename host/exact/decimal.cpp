// Adds, divides, reads and prints numbers in base 10^9.
#include "exact/decimal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "base/integers.hpp"
#include "io/numbers.hpp"

namespace linprobe::exact {
namespace {

using kernels::cpu::limb_base;
using kernels::cpu::limb_digits;

/// A quotient is taken of only the leading limbs of two numbers. Five limbs have over 36 digits, so
/// dropping the rest can change a rounded quotient only if it is within 1e-36 of a tie.
constexpr std::size_t leading_limbs = 5;
constexpr std::size_t ratio_digits = 17;

constexpr auto digit_triples = [] {
  std::array<std::array<char, 4>, 1000> triples{};
  for (int i = 0; i < 1000; ++i) {
    triples[i] = {char('0' + i / 100), char('0' + i / 10 % 10), char('0' + i % 10), 0};
  }
  return triples;
}();

/// Returns the exponent of the power of ten that leading_part() leaves out.
long dropped_digits(LimbSpan number) {
  return limb_digits * (std::ssize(number) - static_cast<long>(leading_limbs));
}

template <class Number>
Number leading_part(LimbSpan number) {
  Number leading = 0;
  for (std::size_t i = 1; i <= leading_limbs; ++i) {
    leading *= limb_base;
    if (i <= number.size()) leading += number[number.size() - i];
  }
  return leading;
}

}  // namespace

LimbSpan significant(LimbSpan number) {
  while (!number.empty() && number.back() == 0) number = number.first(number.size() - 1);
  return number;
}

void append_decimal(std::string& text, LimbSpan number) {
  number = significant(number);
  text += std::to_string(number.empty() ? 0 : number.back());
  if (number.size() <= 1) return;
  const std::size_t start = text.size();
  // Each copy below writes four bytes for three digits, so the last needs a spare one.
  text.resize(start + (number.size() - 1) * limb_digits + 1);
  char* to = text.data() + start;
  for (std::size_t i = number.size() - 1; i-- > 0; to += limb_digits) {
    const u32 limb = number[i];
    std::memcpy(to, &digit_triples[limb / 1'000'000], 4);
    std::memcpy(to + 3, &digit_triples[limb / 1000 % 1000], 4);
    std::memcpy(to + 6, &digit_triples[limb % 1000], 4);
  }
  text.pop_back();
}

bool parse_decimal(std::string_view text, Limbs& number) {
  number.resize(divide_up<std::size_t>(text.size(), limb_digits));
  bool valid = !text.empty();
  for (u32& limb : number) {
    const std::size_t length = std::min<std::size_t>(text.size(), limb_digits);
    u32 value = 0;
    for (const char c : text.substr(text.size() - length)) {
      const u32 digit = static_cast<u8>(c - '0');
      valid &= digit < 10;
      value = 10 * value + digit;
    }
    limb = value;
    text.remove_suffix(length);
  }
  return valid;
}

Integer to_integer(LimbSpan number) {
  std::string text;
  append_decimal(text, number);
  return Integer(text, 10);
}

Limbs to_limbs(const Integer& number) {
  Limbs limbs;
  parse_decimal(number.get_str(), limbs);
  return limbs;
}

void add_to(Limbs& sum, LimbSpan term) {
  if (sum.size() < term.size()) sum.resize(term.size());
  u32 carry = 0;
  for (std::size_t i = 0; i < sum.size(); ++i) {
    const u32 value = sum[i] + carry + (i < term.size() ? term[i] : 0);
    carry = value >= limb_base ? 1 : 0;
    sum[i] = value - carry * limb_base;
  }
  if (carry != 0) sum.push_back(carry);
}

void subtract_from(Limbs& rest, LimbSpan term) {
  u32 borrow = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const u32 taken = borrow + (i < term.size() ? term[i] : 0);
    borrow = rest[i] < taken ? 1 : 0;
    rest[i] += borrow * limb_base - taken;
  }
}

void ColumnSum::add(LimbSpan term) {
  if (columns_.size() < term.size()) columns_.resize(term.size());
  for (std::size_t i = 0; i < term.size(); ++i) columns_[i] += term[i];
}

Limbs ColumnSum::total() const {
  Limbs limbs;
  u64 carry = 0;
  for (std::size_t i = 0; i < columns_.size() || carry != 0; ++i, carry /= limb_base) {
    if (i < columns_.size()) carry += columns_[i];
    limbs.push_back(static_cast<u32>(carry % limb_base));
  }
  return limbs;
}

Ratios::Ratios(const Integer& denominator) {
  const Limbs limbs = to_limbs(denominator);
  leading_ = leading_part<Integer>(limbs);
  leading_value_ = leading_part<long double>(limbs);
  scale_ = dropped_digits(limbs);
}

std::string Ratios::text(LimbSpan numerator) const {
  numerator = significant(numerator);
  if (numerator.empty()) return "0";
  // The two leading parts differ by a factor of less than 10^9, so after this shift their quotient
  // has over 18 digits.
  constexpr long shift = 28;
  static const Integer factor = integer_power(10, shift);
  thread_local Integer quotient;
  quotient = leading_part<Integer>(numerator);
  quotient *= factor;
  quotient /= leading_;
  const std::string digits = quotient.get_str();
  long exponent = std::ssize(digits) - 1 - shift + dropped_digits(numerator) - scale_;
  const u64 first_digits = *parse_digits(std::string_view(digits).substr(0, ratio_digits + 1));
  std::string rounded = std::to_string((first_digits + 5) / 10);
  if (rounded.size() > ratio_digits) ++exponent;
  return io::place_point(rounded, exponent);
}

double Ratios::log10(LimbSpan numerator) const {
  numerator = significant(numerator);
  return static_cast<double>(std::log10(leading_part<long double>(numerator) / leading_value_) +
                             (dropped_digits(numerator) - scale_));
}

double Ratios::value(LimbSpan numerator) const {
  numerator = significant(numerator);
  const long exponent = dropped_digits(numerator) - scale_;
  if (exponent < -400) return 0;
  return static_cast<double>(leading_part<long double>(numerator) / leading_value_ *
                             std::pow(10.0L, exponent));
}

}  // namespace linprobe::exact
