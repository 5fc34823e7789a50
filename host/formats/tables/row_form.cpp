// Reads CSV, b-files and the text format. All have rows of an index and a count, which may stand
// under comments, titles and a header.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/integers.hpp"
#include "formats/spelling.hpp"
#include "formats/tables/table_forms.hpp"

namespace linprobe::formats {
namespace {

using Subject = TableHeader::Subject;
using Fields = std::vector<std::string_view>;

/// Reads a comment such as "# linprobe-exact version=1 cells=9", which a spreadsheet may have split
/// into cells.
void read_stamp(std::string_view comment, TableHeader& header, const std::string& file) {
  static const std::regex field(R"(^linprobe-[^\s,;"]*|(\w+)=([^\s,;"]*))");
  for (std::cmatch match; !(match = search_start(comment, field)).empty();) {
    const bool has_key = match[1].matched;
    read_header_field(has_key ? match.str(1) : "format", match.str(has_key ? 2 : 0), header, file);
    comment.remove_prefix(match[0].second - comment.data());
  }
}

bool read_parking_title(std::string_view line, TableHeader& header) {
  static const std::regex title(R"(^Total displacement .*F_(\d{1,18})$)");
  const std::optional<u64> items = parse_digits(search_start(line, title).str(1));
  if (items) header = {Subject::displacements, *items + 1, items, true};
  return items.has_value();
}

bool read_table_title(std::string_view line, TableHeader& header) {
  static const std::regex title(R"(^Total displacement \S+ (\d+) \S+ \S+ (\d+)( |$))");
  const std::cmatch match = search_start(line, title);
  if (match.empty()) return false;
  header = {Subject::displacements, parse_digits(match.str(2)), parse_digits(match.str(1)),
            line.ends_with("confined")};
  return true;
}

bool read_graphs_title(std::string_view line, TableHeader& header) {
  static const std::regex title(R"(^Connected labelled graphs on (\d+)( |$))");
  const std::optional<u64> vertices = parse_digits(search_start(line, title).str(1));
  if (vertices) header = {.subject = Subject::graphs, .vertices = vertices};
  return vertices.has_value();
}

bool is_other_title(std::string_view line) {
  static const std::regex title(
      "^(Simulated total displacement|Moments of |Total displacement .*floating point$)");
  return !search_start(line, title).empty();
}

/// Returns the number of fields without the empty ones at the end.
std::size_t width(const Fields& fields) {
  const auto is_filled = [](std::string_view field) { return !field.empty(); };
  return fields.rend() - std::find_if(fields.rbegin(), fields.rend(), is_filled);
}

bool starts_with_digit(const Fields& fields, std::size_t column) {
  return column < fields.size() && !fields[column].empty() &&
         std::isdigit(u8(fields[column][0])) != 0;
}

class RowReader {
 public:
  RowReader(io::TextInput& input, TableHeader& header, const TableListener& listener)
      : input_(input), header_(header), listener_(listener) {}

  void read() {
    header_.order = exact::Order::ascending;
    for (std::string_view line; input_.next_line(line);) {
      if (const auto comment = io::comment_text(line)) {
        if (comment->starts_with("linprobe-")) read_stamp(*comment, header_, input_.name());
      } else if (!io::is_empty_row(line) && !read_row(line)) {
        read_other_line(line);
      }
    }
    if (!stray_line_.empty() && input_.line_was_ended()) refuse_layout(input_.name(), stray_line_);
    if (!stray_line_.empty()) throw CheckError(input_.name() + " is cut short: " + stray_line_);
    if (has_skipped_digits_ && !indices_.started_at_zero() && !is_own())
      header_.doubt = "a line with numbers may be a title or a row";
    if (in_summary_ && count_.empty()) {
      throw InputError(input_.name() +
                       " holds only a summary; a table that is saved in a file has its counts too");
    }
    if (in_summary_ || (columns_.are_named && count_.empty()))
      throw CheckError(input_.name() + " is cut short: it ends with a header");
    indices_.end_row(header_);
    if (!columns_.index_is_degree && header_.lowest_degree <= 1U) header_.lowest_degree.reset();
    // An exchange of two rows is damage. linprobe itself writes no other order than its own.
    indices_.finish(input_.name(), is_own() ? ~u64{0} : 2);
  }

 private:
  struct Columns {
    std::size_t index = 0;
    std::size_t count = 1;
    std::size_t width = 2;
    bool are_named = false;
    bool index_is_degree = false;  ///< Otherwise the index may be a position, from 0 or 1.
    std::optional<std::size_t> probability;
    std::optional<std::size_t> tail;
  };

  [[nodiscard]] bool is_own() const { return header_.items || header_.vertices || columns_.tail; }

  [[nodiscard]] std::optional<std::size_t> column_named(std::string_view name) const {
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      if (io::lower_case(fields_[i]) == name) return i;
    }
    return std::nullopt;
  }

  /// Reads a title, a line of the summary under it, a header, or a line that has no place.
  void read_other_line(std::string_view line) {
    const std::string_view text = io::trimmed(line);
    if (is_other_title(text))
      throw InputError(input_.name() + " holds another result, not an exact table");
    if (read_parking_title(text, header_) || read_table_title(text, header_) ||
        read_graphs_title(text, header_)) {
      in_summary_ = true;
      columns_ = {};
      separator_.reset();
    } else if (separator_) {
      stray_line_ = fmt::format("line {}, {}, is not an index and a count", input_.line_number(),
                                io::excerpt(line));
      if (!is_own()) refuse_layout(input_.name(), stray_line_);
    } else {
      has_skipped_digits_ |= line.find_first_of("0123456789") != line.npos;
      if (!columns_.are_named) read_column_names(line);
    }
  }

  void read_column_names(std::string_view line) {
    const char separator = io::detect_separator(line);
    io::split_fields(line, separator, fields_);
    if (in_summary_ && fields_ == Fields{"d", "probability"})
      throw InputError(input_.name() + " was saved without its counts");
    const std::optional<std::size_t> edges = column_named("edges");
    const std::optional<std::size_t> degree = edges ? edges : column_named("displacement");
    const std::optional<std::size_t> count = column_named("count");
    // With blanks between its words, the line may be a title that happens to have such a word.
    const std::optional<std::size_t> index =
        degree || separator == ' ' ? degree : column_named("d");
    if (degree && !count && separator != ' ' && !in_summary_)
      throw InputError(input_.name() + " has no 'count' column, so it is not an exact table");
    in_summary_ = in_summary_ && !count;
    if (!index || !count) return;
    if (degree) header_.subject = edges ? Subject::graphs : Subject::displacements;
    columns_ = {*index, *count, width(fields_), true, degree.has_value()};
    columns_.probability = column_named("probability");
    columns_.tail = column_named("tail");
  }

  /// Reads a row, or returns false if the line is none. The first row decides the separator.
  bool read_row(std::string_view line) {
    if (!separator_) {
      // The chart of a summary has no commas, so they start a table of another form.
      if (in_summary_ && line.find(',') == line.npos) return false;
      const std::optional<char> separator = split_row(line, columns_.index, fields_);
      if (!separator || !(columns_.are_named || starts_with_digit(fields_, 1))) return false;
      separator_ = separator;
      in_summary_ = false;
    }
    io::split_fields(line, *separator_, fields_);
    if (!starts_with_digit(fields_, 0) && !starts_with_digit(fields_, columns_.index)) return false;
    if (!stray_line_.empty()) throw CheckError(input_.name() + " is damaged: " + stray_line_);
    check_width(line);
    read_number(columns_.index);
    const exact::LimbSpan digits = exact::significant(count_);
    const u64 index = digits.size() > 1 ? ~u64{0} : digits.empty() ? 0 : digits[0];
    // In a CSV of several tables the index starts again at 0 for each, whereas a b-file's runs on.
    if (TableHeader row; index == 0 && indices_.started_at_zero()) {
      indices_.end_row(row);
      listener_.end_row(row);
    }
    indices_.add(index, input_.line_number());
    read_number(columns_.count);
    listener_.count(count_);
    return true;
  }

  void read_number(std::size_t column) {
    if (parse_count(fields_[column], count_)) return;
    refuse_count(fields_[column], input_.place() + (column == columns_.index ? " (its index)" : ""),
                 header_.subject != Subject::unknown);
  }

  void check_width(std::string_view line) {
    // One long row among linprobe's own is damage, and several are another layout.
    const bool is_long = width(fields_) > columns_.width;
    if (is_long && (++long_rows_ > 1 || !is_own()))
      header_.doubt = "it has columns without a name, or separators between thousands";
    if (is_long && separator_ == ' ' && !columns_.are_named)
      throw CheckError(
          fmt::format("{}: the row {} is too long", input_.place(), io::excerpt(line)));
    if (fields_.size() < columns_.width && input_.line_was_ended() && !is_own())
      header_.doubt = "a line is too short for a row, and may be a length or a total";
    if (fields_.size() < columns_.width || tail_is_cut())
      throw CheckError(
          fmt::format("{}: the row {} is cut short", input_.place(), io::excerpt(line)));
  }

  /// The tail of a table's last row is its probability, so a cut in that field can be seen.
  [[nodiscard]] bool tail_is_cut() const {
    if (input_.line_was_ended() || !columns_.probability || !columns_.tail) return false;
    const std::string_view probability = fields_[*columns_.probability];
    return probability != fields_[*columns_.tail] &&
           probability.starts_with(fields_[*columns_.tail]);
  }

  io::TextInput& input_;
  TableHeader& header_;
  const TableListener& listener_;
  Fields fields_;
  exact::Limbs count_;
  Columns columns_;
  std::optional<char> separator_;
  IndexRun indices_;
  u64 long_rows_ = 0;
  bool in_summary_ = false;
  bool has_skipped_digits_ = false;
  /// Between linprobe's own rows, another line is damage. After them it may be a user's addition.
  std::string stray_line_;
};

}  // namespace

std::optional<char> split_row(std::string_view line, std::size_t index_column, Fields& fields) {
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    io::split_fields(line, separator, fields);
    if (width(fields) > std::max<std::size_t>(index_column, 1) &&
        fields[index_column].find(' ') == line.npos && plain_digits(fields[index_column]))
      return separator;
  }
  return std::nullopt;
}

void read_indexed_rows(io::TextInput& input, TableHeader& header, const TableListener& listener) {
  RowReader(input, header, listener).read();
}

}  // namespace linprobe::formats
