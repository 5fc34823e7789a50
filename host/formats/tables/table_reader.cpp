// Decides which form a table has. A table may be larger than memory, so its first megabyte decides,
// and the reader of that form requires the rest to follow it.
#include "formats/tables/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "base/integers.hpp"
#include "formats/spelling.hpp"
#include "formats/tables/table_forms.hpp"
#include "io/numbers.hpp"

namespace linprobe::formats {
namespace {

constexpr std::size_t deciding_bytes = std::size_t{1} << 20;
constexpr std::size_t deciding_lines = 200;
constexpr std::size_t deciding_columns = 200;
constexpr std::size_t longest_row = std::size_t{1} << 24;
constexpr std::size_t most_title_lines = 10;

using Lines = std::vector<std::string_view>;

/// Records what a line says of the table's length, as in "16-element Vector" or "# 16 terms", and
/// whether it has a mark that leaves the counts in doubt.
void read_notes(std::string_view line, TableHeader& header) {
  static const std::regex length(R"((?:^[# ]*(?=\d+(?:-element| (?:counts|rows|terms|values)$)))"
                                 R"(|tibble: |(?:^[# ]*|, )[Ll]ength[:= ]+)(\d+))");
  static const std::regex omission(R"(\d (more|omitted)|omitted \d|truncated)");
  static const std::regex three_decimals(R"(\b\d{1,3}\.000\b)");
  if (const std::cmatch stated = search_start(line, length); !stated.empty())
    header.length = parse_digits(stated.str(1));
  if (!search_start(line, omission).empty()) header.doubt = "it says that counts are left out";
  if (!search_start(line, three_decimals).empty())
    header.doubt = "a point before three zeros may mark decimals or thousands";
}

/// Returns the first lines that are neither blank nor comments.
Lines content_lines(std::string_view text, TableHeader& header) {
  Lines lines;
  for (std::size_t start = 0; start < text.size() && lines.size() < deciding_lines;) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view line = io::trimmed(text.substr(start, end - start));
    start = end + 1;
    if (io::is_empty_row(line)) continue;
    read_notes(line, header);
    if (!io::comment_text(line)) lines.push_back(line);
  }
  return lines;
}

/// Returns whether the line is the header of a CSV or a title of the text format.
bool announces_rows(std::string_view line) {
  static const std::regex title("^(Total displacement|Connected labelled) ");
  static const std::regex column("displacement|edges", std::regex::icase);
  return !search_start(line, title).empty() ||
         (!search_start(line, column).empty() && io::detect_separator(line) != ' ');
}

/// Returns the line without a prompt or a name at its start, such as "Out[1]:", "(%o1)" or "F =".
std::string_view after_name(std::string_view line) {
  static const std::regex name(R"(^(Out\[\d+\]:|\(%o\d+\)|(?!Poly\()[^=]{0,39}=))");
  return io::trimmed(line.substr(search_start(line, name).length()));
}

/// Returns whether the line has signs and single letters, and neither words nor numbers like 1e+9.
bool is_polynomial(std::string_view line) {
  static const std::regex word(R"([a-z]{2}|\de)", std::regex::icase);
  line = after_name(line);
  const auto is_letter = [](char c) { return std::isalpha(u8(c)) != 0; };
  return line.find("Poly(") < 2 ||
         (std::any_of(line.begin(), line.end(), is_letter) &&
          line.find_first_of("+^*") != line.npos && search_start(line, word).empty());
}

bool starts_with_count(std::string_view line) {
  static const std::regex count(R"(^(["'+=]*\d[\d.\\]*([eE]\+?\d+)?([\s,;|"']|$)|%S A))");
  return !search_start(after_name(line), count).empty();
}

/// Returns whether most lines start with a number that is one more than that of the line before.
bool has_index_column(std::span<const std::string_view> lines) {
  std::vector<std::string_view> fields;
  std::optional<u64> previous;
  std::size_t steps = 0;
  for (const std::string_view line : lines) {
    const std::optional<u64> index = split_row(line, 0, fields)
                                         ? parse_digits(plain_digits(fields[0]).value_or(""))
                                         : std::nullopt;
    if (lines.size() == 1) return fields.size() == 2 && index == 0U && fields[1] != "1";
    if (index && previous && (*index == *previous + 1 || *index == 0)) ++steps;
    previous = index;
  }
  return steps > 0 && 2 * (steps + 1) > lines.size();
}

/// A list or a polynomial has no index that would show a lost count, or one that was split in two.
/// The numbers in an OEIS tag such as "%I A052121 #5" and in a stated length are accounted for.
void note_doubts(std::span<const std::string_view> titles, std::span<const std::string_view> lines,
                 TableHeader& header) {
  static const std::regex number(R"(^(?!%[A-Z] ).*\b\d+\b(?!-element))");
  static const std::regex commas(R"((^|[^\d,])\d{1,3}(,\d{3})+($|[^\d,]|,$|, ))");
  static const std::regex blanks(R"((^|[,=\[({] ?)\d{1,3}( \d{3})+($|[,\])}]))");
  for (const std::string_view title : titles) {
    if (!search_start(title, number).empty())
      header.doubt = io::excerpt(title) + " may be a title or have counts";
  }
  for (const std::string_view line : lines) {
    const bool is_one_of_several = lines.size() > 1 || line.find(',') != line.npos;
    if (!search_start(line, commas).empty() ||
        (is_one_of_several && !search_start(line, blanks).empty()))
      header.doubt = io::excerpt(line) + " seems to have separators between thousands";
  }
}

}  // namespace

std::cmatch search_start(std::string_view text, const std::regex& pattern) {
  std::cmatch match;
  std::regex_search(text.data(), text.data() + std::min(text.size(), deciding_columns), match,
                    pattern);
  return match;
}

void refuse_layout(const std::string& place, const std::string& cause) {
  throw InputError(fmt::format(
      "{} was not understood: {}; give one count on each line, in order, and nothing else", place,
      cause));
}

bool parse_count(std::string_view text, exact::Limbs& count) {
  if (exact::parse_decimal(text, count)) return true;
  if (const std::optional<std::string> digits = plain_digits(text))
    return exact::parse_decimal(*digits, count);
  // plain_digits() refuses numbers that are too long for a hash, so a sign or a ".0" is removed
  // here too.
  if (text.starts_with('+')) text.remove_prefix(1);
  const std::size_t point = text.find('.');
  const bool whole = point != text.npos && text.size() - point <= 3 &&
                     text.find_first_not_of('0', point + 1) == text.npos;
  return exact::parse_decimal(whole ? text.substr(0, point) : text, count);
}

void refuse_count(std::string_view text, const std::string& place, bool is_table) {
  if (io::is_scientific(text) || io::lower_case(text) == "inf" || text == "#NUM!") {
    throw CheckError(
        fmt::format("{}: the count {} has been rounded, as spreadsheets do to long "
                    "integers; use the original file, or import the column as text",
                    place, io::excerpt(text)));
  }
  const std::string cause =
      fmt::format("the count {} is not a whole number in plain digits", io::excerpt(text));
  if (is_table) throw CheckError(place + ": " + cause);
  refuse_layout(place, cause);
}

void read_header_field(std::string_view key, std::string_view value, TableHeader& header,
                       const std::string& file) {
  if (key == "version" && plain_digits(value) != "1")
    throw InputError(
        fmt::format("{} has format version {}; use a newer linprobe", file, io::excerpt(value)));
  if (key == "format") {
    if (value == "linprobe-probabilities") throw InputError(file + " was saved without its counts");
    if (value != "linprobe-exact" && value != "linprobe-graphs")
      throw InputError(fmt::format("{} holds {}, not an exact table", file, io::excerpt(value)));
    header.subject = value == "linprobe-exact" ? TableHeader::Subject::displacements
                                               : TableHeader::Subject::graphs;
  }
  if (key == "confined") header.confined = io::lower_case(value) == "true";
  if (key == "up_to") header.up_to = io::lower_case(value) == "true";
  if (key == "total") {
    exact::Limbs total;
    if (!parse_count(value, total)) refuse_count(value, file + ", total", true);
    header.total = exact::to_integer(total);
  }
  if (key != "cells" && key != "items" && key != "vertices") return;
  const std::optional<u64> number = parse_digits(plain_digits(value).value_or(""));
  if (!number)
    throw CheckError(fmt::format("{}: its {} are {}, which is not a whole number", file, key,
                                 io::excerpt(value)));
  (key == "cells" ? header.cells : key == "items" ? header.items : header.vertices) = number;
}

void read_tables(io::TextInput& input, TableHeader& header, const TableListener& listener,
                 const TableListener& top_level) {
  static const std::regex json_object(R"(^\{\s*("\D|"?$))");
  input.limit_lines(longest_row);
  const std::string_view start = input.look_ahead(deciding_bytes);
  const Lines lines = content_lines(start, header);
  const auto from = [&](std::string_view line) { return start.substr(line.data() - start.data()); };
  if (!lines.empty() && !search_start(from(lines[0]), json_object).empty())
    return read_json_table(input, header, listener, top_level);
  const bool has_stamp = start.find("# linprobe-") != std::string_view::npos;
  for (std::size_t i = 0; i < std::min(lines.size(), most_title_lines + 1); ++i) {
    const std::string_view line = lines[i];
    if (has_stamp || announces_rows(line)) break;
    const std::optional<std::size_t> list = io::list_start(line);
    if (!list && !is_polynomial(line) && !starts_with_count(line)) continue;
    const std::span rest = std::span(lines).subspan(i);
    const bool has_terms = std::any_of(rest.begin(), rest.end(), is_polynomial);
    if (!list && !has_terms && has_index_column(rest)) break;
    // A line such as "n = 6" may be a title too.
    const bool names_number =
        !has_terms && after_name(line) != line && io::is_digits(after_name(line));
    note_doubts(std::span(lines).first(names_number ? i + 1 : i), rest, header);
    const bool at_list = list && !has_terms && !line.starts_with("(%o");
    input.skip((at_list ? line.substr(*list) : after_name(line)).data() - start.data());
    return (has_terms ? read_polynomials : read_count_lists)(input, header, listener);
  }
  read_indexed_rows(input, header, listener);
}

}  // namespace linprobe::formats
