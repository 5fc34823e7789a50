// Decides which form a table has. A table may be larger than memory, so its first megabyte decides,
// and the reader of that form requires the rest to follow it.
#include "formats/tables/table_reader.hpp"

#include <fmt/format.h>

#include <cctype>

#include "base/integers.hpp"
#include "formats/spelling.hpp"
#include "formats/tables/table_forms.hpp"
#include "io/list_reader.hpp"
#include "io/numbers.hpp"

namespace linprobe::formats {
namespace {

constexpr std::size_t deciding_bytes = std::size_t{1} << 20;
constexpr std::size_t longest_row = std::size_t{1} << 24;
constexpr std::size_t most_title_lines = 10;

using Lines = std::vector<std::string_view>;

/// Returns the first lines that are neither blank nor comments.
Lines content_lines(std::string_view text) {
  constexpr std::size_t enough = 200;
  Lines lines;
  for (std::size_t start = 0; start < text.size() && lines.size() < enough;) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view line = io::trimmed(text.substr(start, end - start));
    if (!io::is_empty_row(line) && !io::comment_text(line)) lines.push_back(line);
    start = end + 1;
  }
  return lines;
}

bool is_json_object(const Lines& lines) {
  if (lines.empty() || !lines[0].starts_with('{')) return false;
  const std::string_view rest =
      lines[0].size() == 1 && lines.size() > 1 ? lines[1] : io::trimmed(lines[0].substr(1));
  return rest.empty() ||
         (rest.starts_with('"') && (rest.size() < 2 || std::isdigit(u8(rest[1])) == 0));
}

/// Returns whether the line is the header of a CSV or a title of the text format.
bool announces_rows(std::string_view line) {
  const std::string text = io::lower_case(line.substr(0, 200));
  const auto has = [&](const char* word) { return text.find(word) != std::string::npos; };
  const bool is_header = (has("displacement") || has("edges")) && io::detect_separator(line) != ' ';
  return is_header || line.starts_with("Total displacement ") ||
         line.starts_with("Connected labelled ");
}

/// Returns the line without a prompt or a name at its start, such as the "%1 =" of "%1 = x + 2".
std::string_view after_name(std::string_view line) {
  const std::size_t mark =
      line.substr(0, 40).find(line.starts_with("Out[") && line.find("]:") < 12 ? ':' : '=');
  return mark == std::string_view::npos || line.starts_with("Poly(")
             ? line
             : io::trimmed(line.substr(mark + 1));
}

/// Returns whether the line has only single letters, which stand between numbers and signs.
bool is_polynomial(std::string_view line) {
  line = after_name(line);
  if (line.find("Poly(") < 2) return true;
  bool has_letter = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool is_letter = std::isalpha(u8(line[i])) != 0;
    const bool in_exponent_form =
        is_letter && i > 0 && std::isdigit(u8(line[i - 1])) != 0 && (line[i] | 0x20) == 'e';
    if (is_letter && (in_exponent_form || (i > 0 && std::isalpha(u8(line[i - 1])) != 0)))
      return false;
    has_letter = has_letter || is_letter;
  }
  return has_letter && line.find_first_of("+^*") != std::string_view::npos;
}

bool starts_with_count(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of("\"'+="), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(" \t,;|\"'"));
  return !word.empty() && std::isdigit(u8(word[0])) != 0 &&
         (word.find_first_not_of("0123456789.\\") == word.npos || io::is_scientific(word));
}

/// Returns whether most lines start with a number that is one more than that of the line before.
bool has_index_column(std::span<const std::string_view> lines) {
  std::vector<std::string_view> fields;
  std::optional<u64> previous;
  std::size_t steps = 0;
  for (const std::string_view line : lines) {
    io::split_fields(line, io::detect_separator(line), fields);
    std::erase(fields, std::string_view());
    const std::optional<u64> index =
        fields.size() < 2 ? std::nullopt : parse_digits(fields[0].substr(0, fields[0].find('.')));
    if (lines.size() == 1) return fields.size() == 2 && index == 0U && fields[1] != "1";
    if (index && previous && (*index == *previous + 1 || *index == 0)) ++steps;
    previous = index;
  }
  return steps > 0 && 2 * (steps + 1) > lines.size();
}

}  // namespace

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
  const std::string message = fmt::format("{}: the count {} is not a whole number in plain digits",
                                          place, io::excerpt(text));
  if (is_table) throw CheckError(message);
  throw InputError(message);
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

TableHeader read_tables(io::TextInput& input, TableListener& listener, TableListener& top_level) {
  input.limit_lines(longest_row);
  const std::string_view start = input.look_ahead(deciding_bytes);
  const Lines lines = content_lines(start);
  if (is_json_object(lines)) return read_json_table(input, listener, top_level);
  if (start.find("# linprobe-") != std::string_view::npos)
    return read_indexed_rows(input, listener);
  const auto skip_to = [&](std::string_view rest) { input.skip(rest.data() - start.data()); };
  for (std::size_t i = 0; i < std::min(lines.size(), most_title_lines + 1); ++i) {
    const std::string_view line = lines[i];
    if (announces_rows(line)) break;
    const std::optional<std::size_t> list = io::list_start(line);
    if (!list && !is_polynomial(line) && !starts_with_count(after_name(line)) &&
        !line.starts_with("%S A"))
      continue;
    const std::span rest = std::span(lines).subspan(i);
    if (std::any_of(rest.begin(), rest.end(), is_polynomial)) {
      skip_to(after_name(line));
      return read_polynomials(input, listener);
    }
    if (!list && has_index_column(rest)) break;
    skip_to(list ? line.substr(*list) : after_name(line));
    return read_count_lists(input, listener);
  }
  return read_indexed_rows(input, listener);
}

}  // namespace linprobe::formats
