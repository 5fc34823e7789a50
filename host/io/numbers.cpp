#include "io/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace linprobe {
namespace {

constexpr u64 largest_exponent = 10'000;

bool all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Removes a leading sign, and says whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

/// A number without a sign: 12, 1.5, 1e-3 or 2^20.
std::optional<Fraction> read_magnitude(std::string_view text) {
  const std::size_t mark = text.find_first_of("^eE");
  std::string digits(text.substr(0, mark));
  Integer scale = 1;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    scale = integer_power(10, digits.size() - point);
  }
  if (!all_digits(digits) || digits.size() > largest_exponent) return std::nullopt;
  const Fraction mantissa = make_fraction(Integer(digits, 10), scale);
  if (mark == std::string_view::npos) return mantissa;

  std::string_view power_text = text.substr(mark + 1);
  const bool negative = take_sign(power_text);
  const std::optional<u64> power = io::parse_digits(power_text);
  const bool raised = text[mark] == '^';
  if (!power || *power > largest_exponent) return std::nullopt;
  if (raised && (scale != 1 || mantissa == 0 || digits.size() > 20)) return std::nullopt;
  const Fraction factor(integer_power(raised ? mantissa.get_num() : Integer(10), *power));
  const Fraction base = raised ? Fraction(1) : mantissa;
  return negative ? Fraction(base / factor) : Fraction(base * factor);
}

std::optional<Fraction> read_fraction(std::string text) {
  std::erase(text, '_');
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

}  // namespace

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

Fraction parse_fraction(const std::string& text, const std::string& what) {
  if (const std::optional<Fraction> value = read_fraction(text)) return *value;
  throw InputError(
      fmt::format("{} is '{}', which is not a number; write it like 0.9, 1e-4 or 2/3", what, text));
}

u64 parse_size(const std::string& text, const std::string& what) {
  const std::optional<Fraction> value = read_fraction(text);
  const auto refuse = [&](const char* reason) {
    return InputError(fmt::format("{} is '{}', which is {}", what, text, reason));
  };
  if (!value) throw refuse("not a usable number; write it like 1000000, 1_000_000, 1e6 or 2^20");
  if (*value < 0) throw refuse("negative; give a whole number from 0");
  if (value->get_den() != 1) throw refuse("fractional; give a whole number");
  if (!value->get_num().fits_ulong_p()) throw refuse("too large; give a number below 2^64");
  return value->get_num().get_ui();
}

u64 items_at_load(u64 cells, const Fraction& load) {
  if (load < 0 || load > 1) {
    throw InputError(fmt::format("the load is {}; give one from 0 to 1", load.get_d()));
  }
  return Integer(Fraction(load * cells + Fraction(1, 2))).get_ui();
}

void validate(const Problem& problem) {
  if (problem.cells == 0) throw InputError("a table needs at least one cell; give m from 1");
  if (problem.cells > most_cells) {
    throw InputError(fmt::format("{} cells are past the limit; give m up to 10^18", problem.cells));
  }
  if (problem.items > problem.cells) {
    throw InputError(fmt::format("{} items do not fit in {} cells; n must be at most m",
                                 problem.items, problem.cells));
  }
  if (problem.confined && problem.items == problem.cells) {
    throw InputError("a confined sequence leaves cell 0 empty; n must be less than m");
  }
}

std::string describe(const Problem& problem) {
  return fmt::format("{} item{} in {} cell{}{}", problem.items, problem.items == 1 ? "" : "s",
                     problem.cells, problem.cells == 1 ? "" : "s",
                     problem.confined ? ", confined" : "");
}

namespace io {

std::optional<u64> parse_digits(std::string_view text, int base) {
  u64 value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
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
  const bool has_plus = power.starts_with('+');  // Without either, 1e18 may be hexadecimal.
  if (has_plus) power.remove_prefix(1);
  return (has_point || has_plus) && all_digits(power) && all_digits(mantissa.substr(0, point)) &&
         (!has_point || all_digits(mantissa.substr(point + 1)));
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

std::string byte_size(double bytes) {
  if (bytes < 1000) return fmt::format("{:.0f} bytes", bytes);
  for (const char* unit : {"kB", "MB", "GB", "TB"}) {
    bytes /= 1000;
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  }
  return fmt::format("{:.3g} PB", bytes / 1000);
}

std::string duration(double seconds) {
  if (seconds < 0.01) return "0.01 s";
  if (seconds < 99.5) return fmt::format("{:.2g} s", seconds);
  if (seconds < 6000) return fmt::format("{:.1f} min", seconds / 60);
  if (seconds < 3 * 86400) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.3g} days", seconds / 86400);
}

}  // namespace io
}  // namespace linprobe
