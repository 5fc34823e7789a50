// A natural number is held here as limbs in base 10^9, the least significant first. Tables stay in
// this form from the CRT to the file and back, so the check covers the very digits that are
// printed.
#pragma once

#include <linprobe/common.hpp>
#include <span>
#include <string_view>

#include "cpu/tables/crt.hpp"

namespace linprobe::exact {

using Limbs = std::vector<u32>;
using LimbSpan = std::span<const u32>;

/// Returns the number without its leading zero limbs.
LimbSpan significant(LimbSpan number);

void append_decimal(std::string& text, LimbSpan number);

/// Reads a decimal number, and returns false unless the text is all digits.
bool parse_decimal(std::string_view text, Limbs& number);

Integer to_integer(LimbSpan number);
Limbs to_limbs(const Integer& number);

void add_to(Limbs& sum, LimbSpan term);
/// Subtracts modulo 10^9 to the power of the number of limbs in `rest`, which keeps its size.
void subtract_from(Limbs& rest, LimbSpan term);

/// A ColumnSum adds up many numbers limb by limb, and carries only when the total is asked for.
class ColumnSum {
 public:
  void add(LimbSpan term);
  [[nodiscard]] Limbs total() const;

 private:
  std::vector<u64> columns_;
};

/// This class divides many numerators by one denominator. A quotient may be far below the range of
/// a double.
class Ratios {
 public:
  explicit Ratios(const Integer& denominator);

  /// Returns the quotient rounded to 17 significant digits, such as 1.25e-2991.
  [[nodiscard]] std::string text(LimbSpan numerator) const;
  /// Returns the logarithm of the quotient, which is minus infinity for 0.
  [[nodiscard]] double log10(LimbSpan numerator) const;
  /// Returns the quotient, or 0 if it underflows.
  [[nodiscard]] double value(LimbSpan numerator) const;

 private:
  Integer leading_;
  long scale_;  ///< The denominator is about leading_ 10^scale_.
  long double leading_value_;
};

}  // namespace linprobe::exact
