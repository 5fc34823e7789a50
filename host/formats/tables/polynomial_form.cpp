// Reads polynomials in one variable, as PARI, Sage, SymPy, Maxima and Mathematica print them. Terms
// look like 3*x^2, 3*x**2 or 3 x^2, and the powers may rise or fall. Commas, brackets or line ends
// separate several polynomials, so they are read as lists whose values are signs and parts of
// terms.
#include <utility>

#include "base/integers.hpp"
#include "formats/tables/table_forms.hpp"

namespace linprobe::formats {
namespace {

/// This stream has blanks around each sign and parenthesis, so that a list reader sees neither long
/// words nor calls. The colon that ends a statement in Maple would mark a key, and is replaced.
class SpacedText : public std::streambuf {
 public:
  explicit SpacedText(io::TextInput& input) : input_(input) {}

 private:
  int_type underflow() override {
    const std::string_view portion = input_.look_ahead(std::size_t{1} << 16);
    text_.clear();
    for (const char c : portion) {
      if (c == '+' || c == '-' || c == '(') {
        text_.append({' ', c, ' '});
      } else {
        text_ += c == ':' ? ';' : c;
      }
    }
    input_.skip(portion.size());
    setg(text_.data(), text_.data(), text_.data() + text_.size());
    return text_.empty() ? traits_type::eof() : traits_type::to_int_type(text_[0]);
  }

  io::TextInput& input_;
  std::string text_;
};

bool is_unfinished(const std::string& term) {
  return term.empty() || term.back() == '*' || term.back() == '^';
}

}  // namespace

void read_polynomials(io::TextInput& input, TableHeader& header, const TableListener& listener) {
  static const std::regex power_of(R"(^( ?(\* ?)?([A-Za-z])( ?(\^|\*\*) ?(\d{1,18}))?)?$)");
  SpacedText text(input);
  io::ListReader reader(text, input.name(), input.line_number() + 1);
  IndexRun powers;
  exact::Limbs count;
  std::string term;
  std::string variable;
  const auto end_term = [&] {
    const std::size_t digits = std::min(term.find_first_not_of("0123456789"), term.size());
    const std::cmatch match = search_start(std::string_view(term).substr(digits), power_of);
    if (variable.empty()) variable = match.str(3);
    if (term.empty() || match.empty() || (match[3].matched && match[3] != variable))
      refuse_layout(reader.place(), io::excerpt(term) + " is no term in one variable");
    powers.add(parse_digits(match.str(6)).value_or(match[3].matched ? 1 : 0), reader.line());
    exact::parse_decimal(digits == 0 ? "1" : std::string_view(term).substr(0, digits), count);
    listener.count(count);
    term.clear();
  };
  std::optional<std::vector<u64>> previous;
  bool is_wrapped = false;
  for (std::vector<u64> list; next_value(reader, list);) {
    const std::string& word = reader.text();
    const io::ListReader::Gap& gap = reader.gap();
    // SymPy writes Poly(x + 2, x, domain='ZZ'), and Mathematica starts a continued line with >.
    is_wrapped = is_wrapped || word == "Poly";
    if (word == "Poly" || (is_wrapped && gap.comma && list == previous)) continue;
    if (word == ">") continue;
    const bool line_ends = gap.line_ends > 0 && word != "+" && word != "-" && !is_unfinished(term);
    if (previous && (list != previous || gap.comma || gap.semicolon || line_ends)) {
      end_term();
      TableHeader row;
      powers.end_row(row);
      listener.end_row(row);
    }
    previous = list;
    if (word != "+" && word != "-") term += (term.empty() ? "" : " ") + word;
    if (word == "+" || word == "-" || term.size() > io::longest_value) end_term();
    if (word == "-") throw CheckError(reader.place() + ": a coefficient is negative");
  }
  header.order = exact::Order::ascending;
  if (is_unfinished(term)) throw CheckError(input.name() + " is cut short in the middle of a term");
  end_term();
  powers.end_row(header);
  powers.finish(input.name(), 0);
}

}  // namespace linprobe::formats
