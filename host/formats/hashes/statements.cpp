// Finds what a file says about itself: how many values it has, and whether some were left out.
#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "base/integers.hpp"
#include "formats/hashes/accounting.hpp"

namespace linprobe::formats {
namespace {

std::optional<u64> stated_length(const std::string& note) {
  static const std::regex pattern(
      // (12 rows)
      R"((?:^\W*|[#:,/] +|\(|with )(\d[\d,_]*)[ -])"
      R"((?:rows?|elements?|items|values|hashes|keys)\b(?! per| each))"
      // Length: 12
      R"(|(?:^\W*|[#,/] )(?:length|len|count|rows|shape|n|a tibble)\W{1,4})"
      R"((\d+(?:[,_]\d{3})*) *(?:$|[,;)x\xC3]))"
      R"(|showing (?:\w+ )?\d+ of (\d[\d,_]*))"  // Showing first 5 of 12
      R"(|\w\((\d+)\) [\[{])"                    // Map(12) {
      R"(|\w \w+\[(\d+)\][^=]*=)"                // uint64_t h[12] =
      R"(|, (\d+)> \w+ =|; (\d+)\] =)",          // array<T, 12> h =, and [u64; 12] =
      std::regex::icase);
  std::smatch match;
  if (!std::regex_search(note, match, pattern)) return std::nullopt;
  std::string digits = match.format("$1$2$3$4$5$6$7");
  std::erase_if(digits, [](char c) { return c == ',' || c == '_'; });
  return parse_digits(digits);
}

}  // namespace

/// Several results in one file each state their own length, so the sum may agree instead.
void require_stated_length(const Page& page, const Layout& layout) {
  const u64 read = layout.tokens.size();
  const Note* disagreeing = nullptr;
  u64 sum = 0;
  for (const Note& note : layout.notes) {
    const std::optional<u64> length = stated_length(note.text);
    if (!length) continue;
    sum += *length;
    // The type of a Rust array is held only against values that are missing.
    if (length == read || length == layout.rows || (length < read && note.text.ends_with("] = [")))
      return;
    disagreeing = &note;
  }
  if (disagreeing == nullptr || sum == read || sum == layout.rows ||
      layout.notes.size() == most_notes)
    return;
  throw InputError(
      fmt::format("{}: {} states a length of {}, but the file has {}; save all the values, or "
                  "correct that line",
                  page.place(disagreeing->line), io::excerpt(io::trimmed(disagreeing->text)), sum,
                  counted(read, "value")));
}

void refuse_omissions(const Page& page) {
  static const std::regex mark(
      R"(\W*(\.\.\.|\xE2\x80\xA6|\xE2\x8B\xAE|\xC2\xB7)\W*$)"  // This is any kind of ellipsis.
      R"(|\s*[^\w\s]\W*(and |with )?[\d,]+ more\W*$)"          // <5 more>
      R"(|\W*(and |with )?[\d,]+ (more (row|item|element|entr|value|line|hash))"  // 5 more rows
      R"(|(\w+ )?(\w+ \(\d+ |not )shown|\w+ omitted))"  // 600 rows (40 shown)
      R"(|.*omitted \d+ (entries|rows)|\W*only showing|\W+(output (is )?)?truncated\W*$)"
      R"(|type "it" for more)",
      std::regex::icase);
  // The pattern is slow, so it is matched only against lines that have one of these hints.
  Sample hints{"...",  "\xE2\x80\xA6", "\xE2\x8B\xAE", "\xC2\xB7",
               "more", "omitted",      "show",         "truncated"};
  std::erase_if(hints, [&](std::string_view hint) { return page.text.find(hint) == hint.npos; });
  if (hints.empty()) return;
  page.every_line([&](std::string_view line, u64 number) {
    const auto has = [&](std::string_view hint) { return line.find(hint) != line.npos; };
    if (line.size() > longest_note || std::ranges::none_of(hints, has) ||
        !std::regex_search(line.begin(), line.end(), mark, std::regex_constants::match_continuous))
      return true;
    throw InputError(page.place(number) +
                     ": this line stands for omitted values that were not printed, so the file is "
                     "cut short; save all the values");
  });
}

/// The first line of a dump has an offset, and then words of another width. The second has a star
/// for repeated words, or an offset of the same width that is a few words further on.
void refuse_dump(const Page& page) {
  static const std::regex dump(
      R"(^(0[\da-f]{4,14}0)(:?) +(-?[\da-f]+)( .*)?\n(\*|(0[\da-f]{5,15})\2\s))");
  constexpr u64 least_step = 2;
  constexpr u64 greatest_step = 0x100;
  const std::string start(page.text.substr(0, 2 * longest_note));
  std::smatch match;
  if (!std::regex_search(start, match, dump) || match.length(1) == match.length(3)) return;
  const u64 step = parse_digits(match.str(6), 16).value_or(0) - *parse_digits(match.str(1), 16);
  if (match[6].matched && (step < least_step || step > greatest_step)) return;
  throw InputError(page.file +
                   " is a dump, whose first column is offsets; test the file that was dumped, and "
                   "state the width of its words with `raw`");
}

}  // namespace linprobe::formats
