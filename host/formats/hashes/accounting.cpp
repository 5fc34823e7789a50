// Holds the values that were read against the other numbers of their file, and against each other.
// Hashes are of one kind throughout, whereas an index rises, and a size or a count is far shorter.
#include "formats/hashes/accounting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <regex>
#include <span>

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

/// Returns the mean length of the values, rounded, and at least 1.
std::size_t mean_length(const Sample& values) {
  std::size_t sum = values.size() / 2;
  for (const std::string_view value : values) sum += value.size();
  return std::max<std::size_t>(sum / values.size(), 1);
}

/// This is the order of numbers that are spelt alike, in any base.
bool is_smaller(std::string_view a, std::string_view b) {
  return std::pair(a.size(), a) < std::pair(b.size(), b);
}

/// Returns whether the values at `first`, `first + width`, ... rise by a constant step that no
/// other such column starts or ends with. If a rising list is wrapped, all its columns have the
/// same step.
bool is_index(const Sample& values, std::size_t first, std::size_t width) {
  // Three rows rule out chance only if they start at 0 or 1.
  const std::size_t least_steps = parse_digits(values[first]).value_or(2) < 2 ? 2 : 5;
  if (first + least_steps * width >= values.size()) return false;
  bool found = false;
  for (const int base : {8, 10, 16}) {
    const auto step_at = [&](std::size_t i) -> u64 {
      const auto low = parse_digits(values[i].substr(values[i].find('x') + 1), base);
      const auto high =
          parse_digits(values[i + width].substr(values[i + width].find('x') + 1), base);
      return low && high > low ? *high - *low : 0;
    };
    const u64 step = step_at(first);
    std::size_t i = first;
    while (step > 0 && i + width < values.size() && step_at(i) == step) i += width;
    if (i + width < values.size()) continue;
    for (std::size_t k = 0; k < width; ++k) {
      for (const std::size_t other : {k, values.size() - 1 - width - k}) {
        if (other % width != first && step_at(other) == step) return false;
      }
    }
    found = true;
  }
  return found;
}

/// Returns whether each value of that column is far shorter than the one beside it. A column of
/// zeros does not count, since a weak hash gives it more often than a key or a size does.
bool is_short_column(const Sample& values, std::size_t first, std::size_t width) {
  bool has_other_than_zero = false;
  for (std::size_t i = first; i + 1 < values.size(); i += width) {
    if (values[i].size() + length_spread >= values[first == 0 ? i + 1 : i - 1].size()) return false;
    has_other_than_zero |= values[i].find_first_not_of("0xuUlL") != std::string_view::npos;
  }
  return has_other_than_zero;
}

/// Returns whether a column is in order but for its ends, as ids and times are, or is smaller than
/// the next column in more or fewer rows than chance would give, by three standard deviations.
bool stands_apart(const Sample& values, std::size_t first, std::size_t width) {
  Sample column;
  double lead = 0;
  for (std::size_t i = first; i + 1 < values.size(); i += width) {
    column.push_back(values[i]);
    lead += is_smaller(values[i], values[i + 1]) ? 1 : -1;
  }
  const bool is_in_order = column.size() >= telling_rows &&
                           (std::is_sorted(column.begin() + 1, column.end(), is_smaller) ||
                            std::is_sorted(column.rbegin(), column.rend() - 1, is_smaller));
  return is_in_order || (width > 1 && std::abs(lead) > 3 * std::sqrt(double(column.size())));
}

/// An Account applies the rules to one reading. It judges the look of the values by their sample.
class Account {
 public:
  Account(const Page& page, Layout& layout, const CheckRequest& request, bool is_trial)
      : page_(page), layout_(layout), request_(request), is_trial_(is_trial) {}

  void settle() {
    for (const Note& note : layout_.notes) {
      if (note.is_heading) require_plain_heading(note);
    }
    const std::string_view text = tokens_.text().substr(0, tokens_.text().size() - 1);
    weigh_end(values_[0], 0);
    weigh_end(io::trimmed(text.substr(text.rfind('\n') + 1)), taken_ - 1);
    require_stated_length(page_, layout_);
    if (is_trial_ || (is_list_ && !request_.all_fields)) refuse_bytes();
    weigh_interleaving();
    if (page_.is_bare) return;
    if (is_trial_) require_only_choice();
    if (request_.column.empty() && !request_.all_fields) refuse_leftovers();
  }

 private:
  /// Refuses a heading with numbers as long as the values, unless a word such as "seed" explains
  /// them. Titles often have short numbers, so it takes three in a row, or one after a prompt.
  void require_plain_heading(const Note& note) const {
    static const std::regex label(
        R"(\b(seed|salt|run|date|time|version|build|commit|generated|created|mod|prime))",
        std::regex::icase);
    static const std::regex row(R"((>|\$|\]:?) *-?\d|\d,? +\d+,? +\d)");
    // A prefix such as "md5:" is no part of the number.
    const std::size_t digits = length_ - std::min(values_[0].find(':') + 1, length_ - 1);
    if (count_numbers(note.text, digits - 1) ==
            count_numbers(note.text, digits + length_spread + 1) ||
        std::regex_search(note.text, label) ||
        (!is_trial_ && digits < long_number && !std::regex_search(note.text, row)))
      return;
    throw Refusal(
        fmt::format("{}: {} has numbers like the hashes, but is no row of them; if it is a title, "
                    "start it with #",
                    page_.place(note.line), io::excerpt(note.text)));
  }

  /// The first or last value may be a heading or a total. That is suspected if it is far shorter
  /// than the others, or equals their number, and it is taken as certain if both hold.
  void weigh_end(std::string_view value, u64 index) {
    constexpr std::size_t compared = 20;
    if (taken_ < 3 || (rises_ && index < sampled_values)) return;
    const std::span others = std::span(values_).subspan(1, std::min(compared, values_.size() - 2));
    const bool is_short = std::ranges::all_of(others, [&](std::string_view other) {
      return other.size() >= value.size() + length_spread;
    });
    const bool counts = value == std::to_string(taken_ - 1);
    const auto ways = index == 0 ? tokens_.ways_past_first() : std::vector<CheckRequest>();
    if (counts && ((is_short && taken_ >= telling_rows) || value.size() + length_spread < length_))
      throw Refusal(fmt::format("{}: {} is the number of the other values, and no hash",
                                tokens_.place(index), value),
                    ways);
    if (is_trial_ && (counts || is_short || (index == 0 && value == "0")))
      throw Refusal(tokens_.place(index) + ": this value may be a heading or a total");
    const bool is_doubtful = index == 0 ? (counts || is_short) && !ways.empty() : counts && !rises_;
    if (!is_doubtful || layout_.source_code) return;
    layout_.remarks.push_back(
        index > 0 ? fmt::format("the last value, {}, may be a count", io::excerpt(value))
                  : fmt::format("the first value, {}, may be {}; `skip` {} leaves it out",
                                io::excerpt(value),
                                value == "0" ? "the name that pandas gives a column" : "a heading",
                                ways[0].skip));
  }

  /// Refuses the bytes of longer hashes. They show by their rows, or by being written in two
  /// hexadecimal digits for a table that one byte cannot fill.
  void refuse_bytes() const {
    const bool in_rows = rows_ > 1 && taken_ >= 4 * rows_ && (is_trial_ || layout_.source_code);
    const auto is_byte = [&](std::string_view value) {
      if (value.size() == (value.starts_with("0x") ? 4 : 2)) return in_rows || request_.cells > 256;
      return in_rows &&
             parse_digits(value.substr(value.starts_with('-') ? 1 : 0)).value_or(256) < 256;
    };
    if (std::ranges::all_of(values_, is_byte) &&
        (in_rows || !std::ranges::all_of(values_, io::is_digits)))
      throw Refusal(page_.file + " has single bytes; join the bytes of each hash into one number");
  }

  /// Refuses a list in which every second value, or every third and so on, is of another kind. A
  /// weak hash may be short at regular intervals, which is believed of a list in brackets. One
  /// value on each line must always be read, so that form only gets a remark.
  void weigh_interleaving() {
    const bool is_wrapped = layout_.rows > 1U && !layout_.source_code && !request_.all_fields;
    const u64 least_rows = is_trial_    ? 2
                           : is_wrapped ? std::min(rows_, telling_rows)
                                        : sampled_values;
    for (std::size_t width = 2; width <= std::min(widest_row, values_.size()); ++width) {
      for (std::size_t first = 0; first < width; ++first) {
        const bool rises = is_index(values_, first, width);
        if (!rises &&
            (values_.size() / width < least_rows || !is_short_column(values_, first, width)))
          continue;
        const std::string doubt =
            fmt::format("one in every {} numbers {}", width,
                        rises ? "rises by a constant step, as an index or an offset does"
                              : "is far shorter, as a key or a size is");
        if (is_trial_ || is_list_) throw Refusal(page_.file + ": " + doubt);
        return layout_.remarks.push_back(doubt);
      }
    }
  }

  /// Returns how many numbers of at least some length are neither values nor in comments.
  [[nodiscard]] u64 left_over(std::size_t least_length) const {
    u64 all = 0;
    io::every_line(page_.text, [&](std::string_view line) {
      if (!io::comment_text(line))
        all += count_numbers(line.substr(0, line.find(" # ")), least_length);
      return true;
    });
    return all - std::min(all, count_numbers(tokens_.text(), least_length));
  }

  [[noreturn]] void refuse_choice(const char* cause = "several fields look like hashes") const {
    throw Refusal(
        fmt::format("{}: {}; name the field of the hashes with `column`", page_.file, cause));
  }

  /// Advice must take fields that are all alike, and leave none that is about as long.
  void require_only_choice() const {
    const u64 width = divide_up(taken_, rows_);
    const auto is_spelt_alike = [&](std::string_view value) {
      return value.starts_with("0x") == values_[0].starts_with("0x");
    };
    bool are_alike =
        taken_ > (rows_ - 1) * width && !rises_ && std::ranges::all_of(values_, is_spelt_alike);
    for (u64 i = 0; i < std::min(width, widest_row); ++i)
      are_alike &= !stands_apart(values_, i, width);
    if (!are_alike) refuse_choice("the numbers are in order, or of several kinds");
    if (2 * left_over(std::min(length_ - std::min(length_, length_spread), long_number)) >= taken_)
      refuse_choice();
  }

  /// Numbers that were not taken are keys, sizes or names only if the values are the likelier
  /// hashes. An index or a count yields to any longer numbers, and a short value only to long ones.
  void refuse_leftovers() const {
    const bool are_counts =
        rises_ || length_ == 1 || std::ranges::count(values_, values_[0]) == std::ssize(values_);
    const auto have_rivals = [&] {
      if (are_counts) return 2 * left_over(std::min(length_ + 1, long_number)) >= taken_;
      return length_ + length_spread < long_number && 2 * left_over(long_number) >= taken_;
    };
    if (!layout_.is_vouched_for && taken_ > 1 &&
        ((rises_ && layout_.has_other_fields) || have_rivals()))
      refuse_choice("the numbers that would be taken look like an index or a count");
    // One entry of a map can pass for a column, which then has more rivals than it has rows.
    if (taken_ <= widest_row &&
        left_over(length_ - 1) >= taken_ * taken_ + (layout_.source_code ? 0 : telling_rows))
      refuse_choice();
  }

  const Page& page_;
  Layout& layout_;
  const CheckRequest& request_;
  const bool is_trial_;
  const Tokens& tokens_ = layout_.tokens;
  const Sample values_ = tokens_.sample();
  const u64 taken_ = tokens_.size();
  const u64 rows_ = layout_.rows.value_or(taken_);
  const bool is_list_ = layout_.rows || layout_.source_code;  ///< A row may have several values.
  const bool rises_ = is_index(values_, 0, 1);
  const std::size_t length_ = mean_length(values_);
};

}  // namespace

void account_for_numbers(const Page& page, Layout& layout, const CheckRequest& request,
                         bool is_trial) {
  Account(page, layout, request, is_trial).settle();
}

}  // namespace linprobe::formats
