// Holds the values that were read against the rest of their file, and against each other.
#include "formats/hashes/accounting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <regex>

#include "base/integers.hpp"
#include "formats/spelling.hpp"

namespace linprobe::formats {
namespace {

constexpr std::size_t length_spread = 2;  // Most random numbers are so near their mean length.
constexpr std::size_t long_number = 8;    // This is the length of 32 bits in hexadecimal.
constexpr std::size_t widest_row = 33;    // A dump may have an offset and 32 bytes in each row.
constexpr u64 telling_rows = 8;           // In fewer rows, a column may stand out by chance.

/// Counts the numbers of at least some length in a text. A long word with a digit counts too, since
/// it may be part of a hash in another notation.
u64 count_numbers(std::string_view text, std::size_t least_length) {
  const auto is_in_word = [](char c) { return std::isalnum(u8(c)) != 0; };
  u64 count = 0;
  for (auto end = text.begin(); end != text.end();) {
    const auto start = std::find_if(end, text.end(), is_in_word);
    end = std::find_if_not(start, text.end(), is_in_word);
    const std::string_view word(start, end);
    if (word.size() < least_length || word.find_first_of("0123456789") == word.npos) continue;
    if (word.size() >= 2 * long_number || is_whole_number(word)) ++count;
  }
  return count;
}

/// Returns whether the values at `first`, `first + width`, ... rise by a constant step that no
/// other such column starts or ends with. If a rising list is wrapped, all its columns have the
/// same step.
bool is_index(const Sample& values, std::size_t first, std::size_t width) {
  const auto step_at = [&](std::size_t i, int base) -> u64 {
    const auto low = parse_digits(values[i].substr(values[i].find('x') + 1), base);
    const auto high = parse_digits(values[i + width].substr(values[i + width].find('x') + 1), base);
    return low && high > low ? *high - *low : 0;
  };
  // Three rows rule out chance only if they start at 0 or 1.
  const std::size_t steps =
      first < values.size() && parse_digits(values[first]).value_or(2) < 2 ? 2 : 5;
  if (first + steps * width >= values.size()) return false;
  bool found = false;
  for (const int base : {8, 10, 16}) {
    const u64 step = step_at(first, base);
    std::size_t i = first;
    while (step > 0 && i + width < values.size() && step_at(i, base) == step) i += width;
    if (i + width < values.size()) continue;
    for (std::size_t k = 0; k < width; ++k) {
      for (const std::size_t other : {k, values.size() - 1 - width - k}) {
        if (other % width != first && step_at(other, base) == step) return false;
      }
    }
    found = true;
  }
  return found;
}

/// Returns whether each value of that column is far shorter than the one beside it.
bool is_short_column(const Sample& values, std::size_t first, std::size_t width) {
  for (std::size_t i = first; i + 1 < values.size(); i += width) {
    if (values[i].size() + length_spread >= values[first == 0 ? i + 1 : i - 1].size()) return false;
  }
  return true;
}

/// Refuses a list in which every second value, or every third and so on, is of another kind. A
/// column that is merely shorter counts only if it has `least_rows` rows.
void refuse_interleaving(const Sample& values, u64 least_rows, const std::string& file) {
  for (std::size_t width = 2; width <= widest_row; ++width) {
    for (std::size_t first = 0; first < width; ++first) {
      const bool rises = is_index(values, first, width);
      if (!rises && (values.size() / width < least_rows || !is_short_column(values, first, width)))
        continue;
      throw Refusal(fmt::format("{}: one in every {} numbers {}", file, width,
                                rises ? "rises by a constant step, as an index or an offset does"
                                      : "is far shorter, as a key or a size is"));
    }
  }
}

/// Refuses the bytes of longer hashes. They show by their rows, or by being written in two
/// hexadecimal digits for a table that one byte cannot fill.
void refuse_bytes(const Sample& values, bool in_rows, u64 cells, const std::string& file) {
  const auto is_byte = [&](std::string_view value) {
    if (value.size() == (value.starts_with("0x") ? 4 : 2)) return in_rows || cells > 256;
    return in_rows &&
           parse_digits(value.substr(value.starts_with('-') ? 1 : 0)).value_or(256) < 256;
  };
  const auto is_hexadecimal = [](std::string_view value) { return !io::is_digits(value); };
  if (std::ranges::all_of(values, is_byte) &&
      (in_rows || std::ranges::any_of(values, is_hexadecimal)))
    throw Refusal(file + " has single bytes; join the bytes of each hash into one number");
}

/// Returns the length that a note states. The patterns match "(12 rows)", "Length: 12", "first 5 of
/// 12", "Map(12) {", "uint64_t h[12] =", "array<T, 12> h =" and "[u64; 12] =", in this order.
std::optional<u64> stated_length(const std::string& note) {
  static const std::regex pattern(
      R"((?:^\W*|[#:,/] +|\(|with )(\d[\d,_]*)[ -])"
      R"((?:rows?|elements?|items|values|hashes|keys)\b(?! per| each))"
      R"(|(?:^\W*|[#,/] )(?:length|len|count|rows|shape|n|a tibble)\W{1,4})"
      R"((\d+(?:[,_]\d{3})*) *(?:$|[,;)x\xC3]))"
      R"(|(?:showing|first|top|last) \d+ of (\d[\d,_]*))"
      R"(|\w\((\d+)\) [\[{]|\w \w+\[(\d+)\][^=]*=|, (\d+)> \w+ =|; (\d+)\] =)",
      std::regex::icase);
  std::smatch match;
  if (!std::regex_search(note, match, pattern)) return std::nullopt;
  std::string digits = match.format("$1$2$3$4$5$6$7");
  std::erase_if(digits, [](char c) { return c == ',' || c == '_'; });
  return parse_digits(digits);
}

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

/// Refuses a heading with numbers as long as the values, unless a word such as "seed" explains
/// them. Titles often have short numbers, so it takes three in a row, or one after a prompt.
void require_plain_heading(const Page& page, const Note& note, std::size_t length) {
  static const std::regex label(
      R"(\b(seed|salt|run|date|time|version|build|commit|generated|created|mod|prime))",
      std::regex::icase);
  static const std::regex row(R"((>|\$|\]:?) *-?\d|\d,? +\d+,? +\d)");
  const bool has_alike =
      count_numbers(note.text, length - 1) > count_numbers(note.text, length + length_spread + 1);
  if (!has_alike || std::regex_search(note.text, label) ||
      (length < long_number && !std::regex_search(note.text, row)))
    return;
  throw Refusal(
      fmt::format("{}: {} has numbers like the hashes, but is no row of them; if it is a title, "
                  "start it with #",
                  page.place(note.line), io::excerpt(note.text)));
}

/// Refuses a first or last value that is short, and equals the number of the others.
void refuse_own_length(const Tokens& tokens, std::size_t length) {
  const std::string count = std::to_string(tokens.size() - 1);
  if (count.size() + length_spread >= length) return;
  const std::string cause = ": " + count + " is the number of the other values, and no hash";
  if (tokens.text().starts_with(count + "\n"))
    throw Refusal(tokens.place(0) + cause, tokens.ways_past_first());
  if (tokens.text().ends_with("\n" + count + "\n"))
    throw Refusal(tokens.place(tokens.size() - 1) + cause);
}

/// Numbers that were not taken are keys, sizes or names only if the values are the likelier hashes.
void refuse_leftovers(const Page& page, const Layout& layout, std::size_t length, bool is_trial) {
  const u64 taken = layout.tokens.size();
  const auto left = [&](std::size_t least_length) {
    u64 all = 0;
    io::every_line(page.text, [&](std::string_view line) {
      if (!io::comment_text(line))
        all += count_numbers(line.substr(0, line.find(" # ")), least_length);
      return true;
    });
    return all - std::min(all, count_numbers(layout.tokens.text(), least_length));
  };
  const bool rises = is_index(layout.tokens.sample(), 0, 1);
  const bool is_short = !layout.is_named && length + length_spread < long_number;
  if ((rises && is_trial && layout.rows.value_or(taken) == taken) ||
      ((rises || is_short) && 2 * left(std::max(length + length_spread, long_number)) >= taken))
    throw Refusal(
        page.file +
        ": the numbers that would be taken look like an index or a count beside its other fields");
  const std::size_t rival_length = std::min(length - std::min(length, length_spread), long_number);
  // One entry of a map can pass for a column, which then has more rivals than it has rows.
  const u64 too_many = taken * taken + (layout.source_code ? 0 : telling_rows);
  if ((is_trial && 2 * left(rival_length) >= taken) ||
      (taken <= widest_row && left(length - 1) >= too_many))
    throw Refusal(page.file +
                  " has several fields that look like hashes; name the right one with `column`");
}

}  // namespace

void refuse_omissions(const Page& page) {
  static const std::regex mark(
      R"(\W*(\.\.\.|\xE2\x80\xA6|\xE2\x8B\xAE|\xC2\xB7)\W*$)"
      R"(|\s*[^\w\s]\W*(and |with )?[\d,]+ more\W*$)"
      R"(|\W*(and |with )?[\d,]+ (more (row|item|element|entr|value|line|hash))"
      R"(|(\w+ )?(\w+ \(\d+ |not )shown|\w+ omitted))"
      R"(|.*omitted \d+ (entries|rows)|\W*only showing|\W+(output (is )?)?truncated\W*$)",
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

void account_for_numbers(const Page& page, const Layout& layout, const CheckRequest& request,
                         bool is_trial) {
  const u64 taken = layout.tokens.size();
  // The text has a line end for each value, so this is their mean length, rounded.
  const std::size_t length = std::max<u64>((layout.tokens.text().size() - taken / 2) / taken, 1);
  const Sample values = layout.tokens.sample();
  const std::size_t label = std::min(values[0].find(':') + 1, length - 1);  // As in "md5:".
  for (const Note& note : layout.notes) {
    if (note.is_heading) require_plain_heading(page, note, length - label);
  }
  refuse_own_length(layout.tokens, length);
  require_stated_length(page, layout);
  if (page.is_bare) return;
  if (is_trial && values[0] != "0" && values[0].size() + 2 * length_spread < length)
    throw Refusal(layout.tokens.place(0) + ": this value is far shorter than those after it");
  const u64 rows = layout.rows.value_or(taken);
  const bool is_list = layout.rows || layout.source_code;
  if (is_trial || (is_list && !request.all_fields))
    refuse_bytes(values, rows > 1 && taken >= 4 * rows && (is_trial || layout.source_code),
                 request.cells, page.file);
  // A weak hash may be short at regular intervals. That is believed of a list in brackets.
  const bool is_doubtful = is_trial || (!layout.source_code && !request.all_fields && rows > 1);
  if (is_trial || is_list)
    refuse_interleaving(values, is_doubtful ? std::min(rows, telling_rows) : sampled_values,
                        page.file);
  if (is_trial || (request.column.empty() && !request.all_fields))
    refuse_leftovers(page, layout, length, is_trial);
}

}  // namespace linprobe::formats
