// Reads polynomials in one variable, as PARI, Sage, SymPy and Mathematica print them. Terms look
// like 3*x^2, 3*x**2 or 3 x^2, and the powers may rise or fall. Commas, brackets or line ends
// separate several polynomials.
#include <fmt/format.h>

#include <cctype>

#include "base/integers.hpp"
#include "formats/tables/table_forms.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

class PolynomialReader {
 public:
  PolynomialReader(io::TextInput& input, TableListener& listener)
      : input_(input), listener_(listener), line_(input.line_number() + 1) {}

  TableHeader read() {
    TableHeader last;
    for (bool first = true; skip_to_polynomial(); first = false) {
      if (!first) listener_.end_row(last);
      last = read_polynomial();
    }
    if (depth_ > 0) throw CheckError(input_.name() + " is cut short: a bracket is left open");
    return last;
  }

 private:
  static constexpr int end = std::char_traits<char>::eof();

  [[nodiscard]] std::string place() const {
    return fmt::format("{}, line {}", input_.name(), line_);
  }
  int peek() { return input_.sgetc(); }

  bool take(std::string_view any_of) {
    if (peek() == end || any_of.find(static_cast<char>(peek())) == std::string_view::npos)
      return false;
    if (input_.sbumpc() == '\n') ++line_;
    return true;
  }

  void skip_past(char last) {
    for (int c = 0; c != last && (c = input_.sbumpc()) != end;) line_ += c == '\n' ? 1 : 0;
  }

  void skip(std::string_view any_of) {
    while (take(any_of)) {
    }
  }

  /// Skips blanks and line ends, and the > with which Mathematica starts a continued line.
  void skip_space() { skip(" \t\r\n>\\"); }

  bool skip_to_polynomial() {
    while (true) {
      skip(" \t\r\n,;~");
      if (peek() == '#') {
        skip_past('\n');
      } else if (peek() == '%') {
        skip_past('=');
      } else if (take("[{(")) {
        ++depth_;
      } else if (take("]})")) {
        --depth_;
      } else {
        return peek() != end;
      }
    }
  }

  std::string read_digits() {
    std::string digits;
    while (std::isdigit(peek()) != 0) {
      if (digits.size() == io::longest_value)
        throw InputError(place() + ": a number is past the limit of 2^20 digits");
      digits += static_cast<char>(input_.sbumpc());
      if (peek() == '\\') skip_space();
    }
    return digits;
  }

  /// Reads one term, hands its coefficient to the listener, and returns its power.
  u64 read_term() {
    const std::string digits = read_digits();
    skip(" \t");
    const bool has_times = take("*");
    if (has_times) skip_space();
    u64 power = 0;
    if (std::isalpha(peek()) != 0) {
      const int letter = input_.sbumpc();
      if (variable_ == 0) variable_ = letter;
      if (letter != variable_ || std::isalnum(peek()) != 0)
        throw InputError(place() + ": this is no polynomial in one variable");
      skip(" \t");
      power = 1;
      if (take("^") || (take("*") && take("*"))) {
        skip_space();
        const std::optional<u64> exponent = parse_digits(read_digits());
        if (!exponent) refuse_term();
        power = exponent.value_or(0);
      }
    } else if (digits.empty() || has_times) {
      refuse_term();
    }
    exact::parse_decimal(digits.empty() ? "1" : digits, count_);
    listener_.count(count_);
    return power;
  }

  [[noreturn]] void refuse_term() {
    if (peek() == end) throw CheckError(input_.name() + " is cut short in the middle of a term");
    throw InputError(fmt::format("{}: {} is no term of an expanded polynomial", place(),
                                 io::excerpt(input_.look_ahead(20))));
  }

  /// Consumes the plus sign before the next term, or returns false at the end of the polynomial.
  bool take_plus() {
    skip(" \t");
    const bool line_ends = peek() == '\r' || peek() == '\n';
    skip_space();
    if (peek() == '-') throw CheckError(place() + ": a coefficient is negative");
    if (take("+")) return skip_space(), true;
    if (!line_ends && peek() != end &&
        std::string_view(",;]})#").find(char(peek())) == std::string_view::npos)
      refuse_term();
    return false;
  }

  TableHeader read_polynomial() {
    const bool is_wrapped = input_.look_ahead(5) == "Poly(";
    if (is_wrapped) skip_past('(');
    TableHeader header;
    const u64 first = read_term();
    u64 previous = first;
    while (take_plus()) {
      const u64 power = read_term();
      if (!header.order)
        header.order = power > first ? exact::Order::ascending : exact::Order::descending;
      if (power != (header.order == exact::Order::ascending ? previous + 1 : previous - 1)) {
        throw CheckError(fmt::format(
            "{}: the power {} follows {}, so a term is missing, repeated or out of order", place(),
            power, previous));
      }
      previous = power;
    }
    if (is_wrapped) skip_past(')');
    header.lowest_degree = std::min(first, previous);
    return header;
  }

  io::TextInput& input_;
  TableListener& listener_;
  u64 line_;
  i64 depth_ = 0;
  int variable_ = 0;
  exact::Limbs count_;
};

}  // namespace

TableHeader read_polynomials(io::TextInput& input, TableListener& listener) {
  return PolynomialReader(input, listener).read();
}

}  // namespace linprobe::formats
