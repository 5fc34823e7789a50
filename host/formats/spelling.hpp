// Recognises the ways in which one value may be spelt.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/portable.hpp"

namespace linprobe::formats {

inline constexpr std::size_t most_hash_characters = 1100;

/// A numeral is a whole number without its sign, prefix, suffix, separators, point and exponent.
struct Numeral {
  std::string_view digits;
  bool negative = false;
  bool has_prefix = false;  ///< This is set after 0x, or another mark of hexadecimal.
  bool has_letters = false;
  /// An exponent stands for so many zeros at the end, which may come from rounding.
  std::size_t implied_zeros = 0;
};

/// Returns nothing unless the text is a whole number. The digits lie in `text` or in `scratch`. If
/// a `group_separator` is given, it may stand between groups of three digits.
std::optional<Numeral> read_numeral(std::string_view text, std::string& scratch,
                                    char group_separator = 0);

/// Returns the digits of a decimal number from 0, however it is spelt, if none of them is missing.
std::optional<std::string> plain_digits(std::string_view text);

bool is_whole_number(std::string_view text);

/// Returns whether the text is a number or a damaged one, which must not pass for a title.
bool starts_like_a_number(std::string_view text);

/// Returns the character between the groups of 1,234,567. A blank stands for any kind of space.
std::optional<char> digit_group_separator(std::string_view text);

/// A UUID must have its usual dashes, and may stand in braces.
bool is_uuid(std::string_view text);

/// Returns the digits without padding or a prefix such as "sha256-", if the text is base64.
std::optional<std::string_view> base64_digits(std::string_view text);
/// Returns whether the text is base64, and is padded or too mixed to be a word or hexadecimal.
bool looks_like_base64(std::string_view text);
/// Returns the value of a digit in either alphabet, or -1 for any other character.
int base64_value(char digit);

/// Returns whether the text looks like a number, a UUID or base64.
bool is_value_like(std::string_view text);

}  // namespace linprobe::formats
