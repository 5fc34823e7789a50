// Reads the values as UUIDs, as base64, or as numerals in base 2, 10 or 16. It takes the first of
// these that most values fit, and then requires it of all.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "formats/hashes/layout.hpp"
#include "formats/hashes/rounding.hpp"
#include "formats/spelling.hpp"

namespace linprobe::formats {
namespace {

using hash_test::HashValues;

void add_value(HashValues& values, std::string_view digits, int base, bool negative) {
  const std::optional<u64> word = parse_digits(digits, base);
  if (!word) values.wide.emplace_back(values.magnitudes.size(), Integer(std::string(digits), base));
  values.magnitudes.push_back(word.value_or(0));
  values.negative.push_back(negative);
}

[[noreturn]] void refuse_token(const Tokens& tokens, u64 index, std::string_view token,
                               const std::string& cause, std::vector<CheckRequest> proposals = {}) {
  throw Refusal(fmt::format("{}: {} {}", tokens.place(index), io::excerpt(token), cause),
                std::move(proposals));
}

/// Returns whether most of the first values pass the test.
bool mostly(const Tokens& tokens, bool (*test)(std::string_view)) {
  const Sample sample = tokens.sample();
  return 2 * std::ranges::count_if(sample, test) > std::ssize(sample);
}

void read_uuids(const Tokens& tokens, HashValues& values) {
  bool all_marked = true;
  tokens.every([&](std::string_view token, u64 i) {
    if (!is_uuid(token)) refuse_token(tokens, i, token, "is not a UUID like the other values");
    std::string digits(token.substr(token.find_last_of(":{") + 1, 36));
    all_marked =
        all_marked && std::string_view("89abAB").find(digits[19]) != std::string_view::npos;
    std::erase(digits, '-');
    add_value(values, digits, 16, false);
    return true;
  });
  if (all_marked)
    values.remarks.emplace_back("a UUID's version and variant fix bits 62, 63 and 76 to 79");
  values.notation = "UUIDs";
  values.base = 16;
  values.written_bits = 128;
}

/// Reads the decoded bytes of each value as a big-endian number, so that a digest has the same
/// value as in hexadecimal.
void read_base64(const Tokens& tokens, HashValues& values) {
  std::string hexadecimal;
  tokens.every([&](std::string_view token, u64 i) {
    const std::optional<std::string_view> digits = base64_digits(token);
    const u64 bits = digits ? 6 * digits->size() / 8 * 8 : 0;
    if (i == 0) values.written_bits = bits;
    if (!digits) refuse_token(tokens, i, token, "is not base64 like the other values");
    if (bits != values.written_bits) {
      refuse_token(tokens, i, token,
                   fmt::format("has {} bits, and {} has {}, so they come from two algorithms", bits,
                               io::excerpt(tokens.sample().front()), values.written_bits));
    }
    hexadecimal.clear();
    u32 pending = 0;
    for (std::size_t held = 0, next = 0; 4 * hexadecimal.size() < bits; held -= 4) {
      if (held < 4) pending = pending << 6 | base64_value((*digits)[next++]), held += 6;
      hexadecimal += "0123456789abcdef"[pending >> (held - 4) & 15];
    }
    add_value(values, hexadecimal, 16, false);
    return true;
  });
  values.notation = "base64, big-endian";
  values.base = 64;
}

/// A survey records what all the numerals of a file have in common.
struct NumeralSurvey {
  char group_separator = 0;
  u64 hexadecimal = 0;  ///< So many numerals have a prefix or a letter.
  u64 prefixed = 0;
  bool has_letters = false;
  std::pair<u64, std::string> first_hexadecimal;
  bool all_start_with_0b = true;
  bool all_zeros_and_ones = true;
  bool all_powers_of_ten = true;
  u64 digits = 0;
  std::size_t shortest = std::string::npos;
  std::size_t longest = 0;
  std::size_t most_shown_digits = 0;
  u64 implied_zeros = 0;

  void add(const Numeral& numeral, std::string_view token, u64 index) {
    const std::string_view text = numeral.digits;
    if (numeral.has_prefix || numeral.has_letters) {
      if (hexadecimal++ == 0) first_hexadecimal = {index, std::string(token)};
      prefixed += numeral.has_prefix ? 1 : 0;
      has_letters = has_letters || numeral.has_letters;
    }
    all_start_with_0b = all_start_with_0b && !numeral.has_prefix && is_binary_literal(text);
    all_zeros_and_ones =
        all_zeros_and_ones && !numeral.has_prefix && text.find_first_not_of("01") == text.npos;
    all_powers_of_ten = all_powers_of_ten && text.find_first_not_of('0', 1) == text.npos;
    digits += text.size();
    shortest = std::min(shortest, text.size());
    longest = std::max(longest, text.size());
    most_shown_digits = std::max(most_shown_digits, text.size() - numeral.implied_zeros);
    implied_zeros += numeral.implied_zeros;
  }

  static bool is_binary_literal(std::string_view text) {
    return text.size() > 2 && (text.starts_with("0b") || text.starts_with("0B")) &&
           text.find_first_not_of("01", 2) == text.npos;
  }
};

/// Returns the character that groups the digits, or 0. A single comma or point may be a decimal
/// point, so it takes a value with two of them, or one with a space, to be sure.
char find_group_separator(const Tokens& tokens) {
  char found = 0;
  tokens.every([&](std::string_view token, u64) {
    const std::optional<char> separator =
        token.size() > 4 ? digit_group_separator(token) : std::nullopt;
    if (separator && (token.size() > 8 || separator == ' ')) found = *separator;
    return found == 0 && (separator || token.size() <= 4);
  });
  return found;
}

class NumeralReader {
 public:
  NumeralReader(const Layout& layout, const CheckRequest& request)
      : layout_(layout), tokens_(layout.tokens), request_(request) {
    survey_.group_separator = find_group_separator(tokens_);
    for_each([&](const Numeral& numeral, std::string_view token, u64 i) {
      survey_.add(numeral, token, i);
    });
  }

  void read(HashValues& values) {
    const u64 base = request_.base != 0 ? request_.base : decide_base(values);
    const bool binary_literals = base == 2 && survey_.all_start_with_0b;
    const bool prefix_decides = request_.base == 0 && layout_.source_code &&
                                survey_.prefixed == survey_.hexadecimal && survey_.prefixed > 0;
    for_each([&](Numeral numeral, std::string_view token, u64 i) {
      if (base == 2 && NumeralSurvey::is_binary_literal(numeral.digits)) {
        numeral.digits.remove_prefix(2);
        numeral.has_letters = false;
      }
      if (base == 10 && (numeral.has_prefix || numeral.has_letters))
        refuse_token(tokens_, i, token, "is not decimal, as `base` 10 says");
      if (base == 2 &&
          (numeral.has_prefix || numeral.digits.find_first_not_of("01") != std::string::npos))
        refuse_token(tokens_, i, token, "is not binary, as `base` 2 says");
      if (numeral.implied_zeros > 0) require_every_digit(numeral, token, i);
      add_value(values, numeral.digits, int(prefix_decides && !numeral.has_prefix ? 10 : base),
                numeral.negative);
    });
    values.base = base;
    values.notation = base == 2 ? "binary" : base == 10 ? "decimal" : "hexadecimal";
    if (base != 10 && survey_.shortest == survey_.longest && tokens_.size() >= 4)
      values.written_bits =
          base == 2 ? survey_.longest - (binary_literals ? 2 : 0) : 4 * survey_.longest;
  }

 private:
  template <class Visit>
  void for_each(const Visit& visit) const {
    std::string scratch;
    tokens_.every([&](std::string_view token, u64 i) {
      const std::optional<Numeral> numeral = read_numeral(token, scratch, survey_.group_separator);
      if (!numeral) refuse_token(tokens_, i, token, "is not a decimal or hexadecimal whole number");
      visit(*numeral, token, i);
      return true;
    });
  }

  /// Refuses a value in exponent form that has probably lost digits. The zeros that its exponent
  /// stands for are taken as real if the file shows as many digits elsewhere, and has no more such
  /// zeros than chance would give. A round number is accepted too, since R writes it like 1e+05.
  void require_every_digit(const Numeral& numeral, std::string_view token, u64 index) const {
    const auto count = static_cast<double>(tokens_.size());
    const bool is_round = numeral.digits.size() == numeral.implied_zeros + 1;
    const bool by_chance = double(numeral.implied_zeros) <= 2 + std::log10(count) &&
                           double(survey_.implied_zeros) <= 3 + count / 4;
    if (numeral.digits.size() <= std::min<std::size_t>(survey_.most_shown_digits, 15) &&
        (is_round || by_chance))
      return;
    throw InputError(fmt::format(
        "{}: {} is in exponent form without all its digits: the values went through doubles or a "
        "spreadsheet, and have been rounded; write them as integers, or export the column as text",
        tokens_.place(index), io::excerpt(token)));
  }

  u64 decide_base(HashValues& values) const {
    constexpr std::size_t shortest_sure_binary = 8;
    const u64 count = tokens_.size();
    const auto& [first_index, first] = survey_.first_hexadecimal;
    // Digests without any letter are hexadecimal only if they are whole words of 32 bits.
    if (layout_.digests &&
        (survey_.has_letters || (survey_.shortest == survey_.longest && survey_.longest % 8 == 0)))
      return 16;
    if (!survey_.has_letters && first.find(':') != first.npos)
      refuse_token(tokens_, first_index, first, "is a key and a decimal number in one field");
    if (survey_.all_start_with_0b) return 2;
    if (survey_.all_zeros_and_ones && !survey_.all_powers_of_ten) {
      if (survey_.longest >= shortest_sure_binary) {
        values.remarks.emplace_back("took the zeros and ones as binary; `base` 10 overrules that");
        return 2;
      }
      if (survey_.longest > 2 && count > 4)
        throw Refusal(tokens_.file() + " has only zeros and ones", {{.base = 2}, {.base = 10}});
    }
    if (survey_.hexadecimal == 0) return 10;
    // Nearly every value of eight hexadecimal digits has a letter. If only a few values have one,
    // they are more likely typing errors in a decimal file.
    const u64 expected_share = survey_.digits > 5 * count ? 3 : 10;
    if (survey_.hexadecimal * expected_share >= count ||
        (layout_.source_code && survey_.prefixed > 0))
      return 16;
    refuse_token(
        tokens_, first_index, first,
        fmt::format(
            "is not decimal like {} of the {} values, and may be a typing error or a heading",
            count - survey_.hexadecimal, count),
        first_index == 0 ? tokens_.ways_past_first() : std::vector<CheckRequest>{{.base = 16}});
  }

  const Layout& layout_;
  const Tokens& tokens_;
  const CheckRequest& request_;
  NumeralSurvey survey_;
};

/// Refuses a last row that is labelled as a total, if its value is the sum of the others. Otherwise
/// "total" may be a real key.
void refuse_if_sum(const HashValues& values) {
  const std::vector<u64>& all = values.magnitudes;
  u64 sum = 0;
  for (u64 i = 0; i < all.size(); ++i)
    sum += values.negative[i] == (i + 1 == all.size()) ? all[i] : 0 - all[i];
  const bool is_wide = !values.wide.empty() && values.wide.front().first + 1 == all.size();
  if (sum == 0 || is_wide)
    throw InputError(values.place(all.size() - 1) +
                     ": this row is the column's total, not a hash; remove it");
}

}  // namespace

HashValues read_notation(Layout layout, const CheckRequest& request) {
  const Tokens& tokens = layout.tokens;
  if (tokens.size() > request.cells && mostly(tokens, is_value_like))
    refuse_surplus(tokens.place(request.cells), request);
  HashValues values;
  values.layout = layout.name;
  values.remarks = std::move(layout.remarks);
  values.magnitudes.reserve(tokens.size());
  if ((request.base == 0 || request.base == 16) && mostly(tokens, is_uuid)) {
    read_uuids(tokens, values);
  } else if (request.base == 0 && mostly(tokens, looks_like_base64)) {
    read_base64(tokens, values);
  } else {
    NumeralReader(layout, request).read(values);
  }
  layout.tokens.forget_text();
  values.place = [places = std::move(layout.tokens)](u64 i) { return places.place(i); };
  if (layout.ends_in_total) refuse_if_sum(values);
  if (values.base == 10) detect_rounding(values, request.base == 10);
  return values;
}

}  // namespace linprobe::formats
