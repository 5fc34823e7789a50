// Takes one value apart: its sign, prefix, suffix, separators and exponent.
#include "formats/spelling.hpp"

#include <algorithm>
#include <cctype>

#include "base/integers.hpp"
#include "io/text_input.hpp"

namespace linprobe::formats {
namespace {

/// Removes a suffix such as Rust's u64, C's ULL, Java's and R's L, or JavaScript's n.
std::string_view without_suffix(std::string_view text) {
  const std::size_t type = text.find_last_of("ui");
  for (const std::string_view width : {"8", "16", "32", "64", "128", "size", "ze"}) {
    if (type == std::string_view::npos || text.substr(type + 1) != width) continue;
    const std::size_t start = width == "ze" ? std::max<std::size_t>(type, 2) - 2 : type;
    return text.substr(0, start);
  }
  if (text.ends_with('n')) return text.substr(0, text.size() - 1);
  const std::size_t end = text.find_last_not_of("uUlL") + 1;
  return text.size() - end <= 3 ? text.substr(0, end) : text;
}

/// Removes 0x, PostgreSQL's \x, SQL's X'...', or the name of an algorithm with its colon, and
/// returns whether the text is marked as hexadecimal. So are bytes with colons between them.
bool take_hexadecimal_prefix(std::string_view& text) {
  const std::size_t colon = text.find(':');
  if (text.starts_with("0x") || text.starts_with("0X") || text.starts_with("\\x")) {
    text.remove_prefix(2);
  } else if ((text.starts_with("X'") || text.starts_with("x'")) && text.size() > 3 &&
             text.ends_with('\'')) {
    text = text.substr(2, text.size() - 3);
  } else if (colon > 2 && colon < 12 && text.size() > colon + 8 && std::isalpha(u8(text[0])) != 0) {
    text.remove_prefix(colon + 1);
  } else {
    return colon == 2 && text.size() % 3 == 2 && text.size() > 10;
  }
  return true;
}

/// Reads a text such as 42.0 or 6.85121403e+08, if it is a whole number.
std::optional<Numeral> read_floating(std::string_view text, Numeral numeral, std::string& scratch) {
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  const std::size_t point = std::min(text.find_first_of(".,"), mark);
  const std::string_view fraction = point < mark ? text.substr(point + 1, mark - point - 1) : "";
  std::string_view power = mark < text.size() ? text.substr(mark + 1) : "0";
  if (power.starts_with('+')) power.remove_prefix(1);
  const std::optional<u64> exponent = parse_digits(power);
  if (!io::is_digits(text.substr(0, point)) || (!fraction.empty() && !io::is_digits(fraction)) ||
      !exponent || *exponent > most_hash_characters) {
    return std::nullopt;
  }
  // 1.000 and 1,000 may be a thousand.
  if (mark == text.size() && fraction.size() == 3 && point <= 3) return std::nullopt;
  if (fraction.find_first_not_of('0', *exponent) != std::string_view::npos) return std::nullopt;
  scratch.assign(text.substr(0, point)).append(fraction.substr(0, *exponent));
  numeral.implied_zeros = *exponent - std::min<u64>(*exponent, fraction.size());
  numeral.digits = scratch.append(numeral.implied_zeros, '0');
  return numeral;
}

}  // namespace

std::optional<Numeral> read_numeral(std::string_view text, std::string& scratch,
                                    char group_separator) {
  if (text.size() > most_hash_characters) return std::nullopt;
  if (io::is_digits(text)) return Numeral{text};
  constexpr std::string_view typeset_minus = "\xE2\x88\x92";
  Numeral numeral{{}, text.starts_with('-') || text.starts_with(typeset_minus)};
  if (numeral.negative || text.starts_with('+'))
    text.remove_prefix(text.starts_with(typeset_minus) ? 3 : 1);
  numeral.has_prefix = take_hexadecimal_prefix(text);
  if (!io::is_hexadecimal(text)) {
    const bool grouped = group_separator != 0 && digit_group_separator(text) == group_separator;
    if (!grouped && !numeral.has_prefix && text.find_first_of(".,+") != std::string_view::npos)
      return read_floating(text, numeral, scratch);
    const bool may_have_suffix =
        numeral.has_prefix || (!text.empty() && std::isdigit(u8(text[0])) != 0);
    scratch = may_have_suffix ? without_suffix(text) : text;
    std::erase_if(scratch, [&](char c) {
      return grouped
                 ? std::isdigit(u8(c)) == 0
                 : may_have_suffix && (c == '_' || c == '\'' || (c == ':' && numeral.has_prefix));
    });
    text = scratch;
    // A letter that only looks like a suffix, as in 1al, makes no number.
    if (!numeral.has_prefix && !io::is_digits(text) && !text.starts_with("0b")) return std::nullopt;
  }
  if (!io::is_hexadecimal(text)) return std::nullopt;
  numeral.digits = text;
  numeral.has_letters = !io::is_digits(text);
  return numeral;
}

std::optional<std::string> plain_digits(std::string_view text) {
  constexpr std::size_t surely_whole = 5;  // No exponent form keeps fewer digits.
  std::string scratch;
  const std::optional<Numeral> numeral =
      read_numeral(text, scratch, digit_group_separator(text).value_or(0));
  if (!numeral || numeral->negative || numeral->has_prefix || numeral->has_letters)
    return std::nullopt;
  if (numeral->implied_zeros > 0 && numeral->digits.size() > surely_whole) return std::nullopt;
  return std::string(numeral->digits);
}

bool is_whole_number(std::string_view text) {
  std::string scratch;
  return read_numeral(text, scratch).has_value();
}

bool starts_like_a_number(std::string_view text) {
  const std::size_t start = text.find_first_not_of("+-");
  return is_whole_number(text) || digit_group_separator(text) ||
         (start != text.npos && std::isdigit(u8(text[start])) != 0 && text.find(' ') == text.npos);
}

std::optional<char> digit_group_separator(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t first = text.find_first_not_of("0123456789");
  if (first == 0 || first > 3 || text[0] == '0') return std::nullopt;
  text.remove_prefix(first);
  for (const std::string_view separator : {",", ".", " ", "\xC2\xA0", "\xE2\x80\xAF"}) {
    std::string_view rest = text;
    while (rest.size() >= separator.size() + 3 && rest.starts_with(separator) &&
           io::is_digits(rest.substr(separator.size(), 3)))
      rest.remove_prefix(separator.size() + 3);
    if (rest.empty()) return separator.size() == 1 ? separator[0] : ' ';
  }
  return std::nullopt;
}

bool is_uuid(std::string_view text) {
  if (text.starts_with("urn:uuid:")) text.remove_prefix(9);
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  if (text.size() != 36) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_dash = i == 8 || i == 13 || i == 18 || i == 23;
    if (is_dash ? text[i] != '-' : std::isxdigit(u8(text[i])) == 0) return false;
  }
  return true;
}

int base64_value(char digit) {
  if (digit == '+' || digit == '-') return 62;
  if (digit == '/' || digit == '_') return 63;
  if (digit >= '0' && digit <= '9') return 52 + digit - '0';
  if (digit >= 'a' && digit <= 'z') return 26 + digit - 'a';
  return digit >= 'A' && digit <= 'Z' ? digit - 'A' : -1;
}

std::optional<std::string_view> base64_digits(std::string_view text) {
  for (const std::string_view prefix : {"sha1-", "sha256-", "sha384-", "sha512-"}) {
    if (text.starts_with(prefix) && text.size() > prefix.size() + 26)
      text.remove_prefix(prefix.size());
  }
  const std::string_view digits = text.substr(0, text.find_last_not_of('=') + 1);
  const bool padding_fits =
      digits.size() == text.size() || round_up<std::size_t>(digits.size(), 4) == text.size();
  if (digits.size() < 6 || digits.size() % 4 == 1 || !padding_fits ||
      text.size() > most_hash_characters)
    return std::nullopt;
  if (std::any_of(digits.begin(), digits.end(), [](char c) { return base64_value(c) < 0; }))
    return std::nullopt;
  const int spare_bits = static_cast<int>(6 * digits.size() % 8);
  return base64_value(digits.back()) % (1 << spare_bits) == 0 ? std::optional(digits)
                                                              : std::nullopt;
}

bool looks_like_base64(std::string_view text) {
  const std::optional<std::string_view> digits = base64_digits(text);
  if (!digits || is_uuid(text)) return false;
  if (text.ends_with('=')) return true;
  const auto has = [&](int (*kind)(int)) {
    return std::any_of(digits->begin() + 1, digits->end(),
                       [&](char c) { return kind(u8(c)) != 0; });
  };
  return has(std::isupper) && has(std::islower) && !is_whole_number(text);
}

bool is_value_like(std::string_view text) {
  return starts_like_a_number(text) || is_uuid(text) || looks_like_base64(text);
}

}  // namespace linprobe::formats
