// Picks the separator that most lines have, and recognises the frames and footers that database
// clients print.
#include "formats/hashes/grid.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <regex>

#include "formats/spelling.hpp"

namespace linprobe::formats {
namespace {

bool is_rule(std::string_view line) {
  return line.find("--") != std::string_view::npos &&
         line.find_first_not_of("-+=|: ") == std::string_view::npos;
}

/// Recognises what a database client or pandas prints below its rows.
bool is_footer(std::string_view line) {
  if (line.find(" row") == line.npos && line.find("dtype: ") == line.npos) return false;
  static const std::regex footer(R"(^[ (|[]*\d+ rows?($|\)| in set| affected| selected| \||  | x ))"
                                 R"(|^((Name|Length): .*, )?dtype: )");
  return std::regex_search(std::string(line.substr(0, longest_note)), footer);
}

}  // namespace

std::string_view bare_word(std::string_view line) {
  while (line.starts_with(' ')) line.remove_prefix(1);
  while (line.ends_with(' ')) line.remove_suffix(1);
  const std::string_view unsigned_part = line.substr(line.starts_with('-') ? 1 : 0);
  const bool bare = !unsigned_part.empty() && io::all_characters(unsigned_part, [](auto c) {
    return (c - '0' < 10) | ((c | 0x20) - 'a' < 26);
  });
  return bare ? line : std::string_view();
}

std::string without_box_drawing(std::string_view text) {
  constexpr std::string_view bar = "\xE2\x94\x82";
  constexpr std::string_view dashed_bar = "\xE2\x94\x86";
  std::string plain;
  if (text.find(bar) == std::string_view::npos) return plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view character = text.substr(i, 3);
    const bool is_box = character.size() == 3 &&
                        (character.starts_with("\xE2\x94") || character.starts_with("\xE2\x95"));
    plain += !is_box ? text[i] : character == bar || character == dashed_bar ? '|' : '-';
    if (is_box) i += 2;
  }
  return plain;
}

Grid::Grid(const Page& page) {
  if (!page.is_bare) find_separator(page);
  find_base64(page);
}

void Grid::find_separator(const Page& page) {
  constexpr std::array separators{'\t', ';', ',', '|'};
  std::array<u64, separators.size()> lines_with{};
  u64 lines = 0;
  u64 bare_lines = 0;
  page.every_line([&](std::string_view line, u64) {
    if (!bare_word(line).empty()) return ++lines, ++bare_lines, true;
    framed_ = framed_ || is_rule(io::trimmed(line));
    // A comment is left out of the count. A line without a blank may be a row whose key starts with
    // a comment sign, so it stays in.
    if (is_filler(line) && !(io::comment_text(line) && line.find(' ') == line.npos)) return true;
    // A line with an open quote is only part of a row.
    if (std::count(line.begin(), line.end(), '"') % 2 == 1) return true;
    ++lines;
    for (std::size_t i = 0; i < separators.size(); ++i)
      lines_with[i] += io::has_separator(line, separators[i]) ? 1 : 0;
    return true;
  });
  // The separator is the first in the list that most lines have. Titles may have any punctuation,
  // so it may be in slightly fewer lines than another candidate.
  const u64 most = *std::max_element(lines_with.begin(), lines_with.end());
  for (std::size_t i = separators.size(); i-- > 0;) {
    if (2 * lines_with[i] > lines && lines_with[i] + std::min(most_heading_lines, most / 4) >= most)
      separator_ = separators[i];
  }
  if (2 * bare_lines > lines) return;
  std::map<std::size_t, u64> widths;
  Fields fields;
  page.every_line([&](std::string_view line, u64) {
    if (is_filler(line)) return true;
    split(line, fields);
    if (std::any_of(fields.begin(), fields.end(), is_value_like)) ++widths[fields.size()];
    return true;
  });
  const auto is_rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  if (!widths.empty())
    usual_fields_ = std::max_element(widths.begin(), widths.end(), is_rarer)->first;
}

/// Finds out whether the values are base64. A single value may spell a word or start like a
/// comment, so base64 is recognised by the length that most values share.
void Grid::find_base64(const Page& page) {
  constexpr u64 sampled_lines = 64;
  std::map<std::size_t, std::pair<u64, std::string_view>> by_length;
  u64 lines = 0;
  Fields fields;
  page.every_line([&](std::string_view line, u64) {
    if (is_filler(line)) return true;
    split(line, fields);
    for (const std::string_view field : fields) {
      if (looks_like_base64(field))
        by_length[field.size()] = {by_length[field.size()].first + 1, field};
    }
    return ++lines < sampled_lines;
  });
  for (const auto& [length, found] : by_length) {
    if (2 * found.first >= lines) base64_example_ = found.second;
  }
}

bool Grid::is_value(std::string_view field) const {
  return starts_like_a_number(field) || is_uuid(field) ||
         (field.size() == base64_example_.size() && base64_digits(field).has_value() &&
          field.find('=') == base64_example_.find('='));
}

void Grid::split(std::string_view line, Fields& fields) const {
  if (framed_ && io::trimmed(line).starts_with('|')) line = io::trimmed(line).substr(1);
  io::split_fields(line, separator_, fields);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  // The name of an algorithm may stand before base64, as in the "h1:...=" of go.sum.
  if (!fields.empty() && fields.back().ends_with('='))
    fields.back().remove_prefix(fields.back().find(':') + 1);
}

bool Grid::is_filler(std::string_view line) const {
  line = io::trimmed(line);
  if (io::comment_text(line))
    return !line.starts_with('/') || !is_value(line.substr(0, line.find(separator_)));
  return io::is_empty_row(line) || is_rule(line) || is_footer(line);
}

}  // namespace linprobe::formats
