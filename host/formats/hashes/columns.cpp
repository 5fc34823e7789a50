// Reads hashes from lines of text. It finds where the headings end, and which fields are the
// hashes.
#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "base/integers.hpp"
#include "formats/hashes/grid.hpp"
#include "formats/spelling.hpp"
#include "io/numbers.hpp"

namespace linprobe::formats {
namespace {

bool is_total_label(std::string_view field) {
  const std::string label = io::lower_case(field.substr(0, 7));
  return label == "total" || label == "total:" || label == "sum";
}

/// A shape is what the rows of a table have in common, from its first row of data on.
struct Shape {
  u64 rows = 0;
  u64 rows_ending_in_comma = 0;
  std::size_t first_width = 0;
  bool is_ragged = false;
  bool all_values = true;
  bool in_threes = true;
  bool group_starts_with_zero = false;
  /// This is set if all fields but the last are empty, except for the numbers of the rows.
  bool has_one_column = true;

  Shape(const Page& page, const Grid& grid) {
    Fields fields;
    std::optional<u64> first_number;
    page.every_line([&](std::string_view line, u64) {
      if (grid.is_filler(line)) return true;
      grid.split(line, fields);
      if (fields.empty()) return true;
      line = io::trimmed(line);
      if (rows == 0) first_width = fields.size(), first_number = parse_digits(fields[0]);
      is_ragged |= fields.size() != first_width;
      if (line.ends_with(',') && line.find(", ") != line.npos) ++rows_ending_in_comma;
      in_threes = in_threes && (io::is_digits(line) ? line.size() <= 3
                                                    : digit_group_separator(line).has_value());
      const bool is_numbered = first_number.value_or(2) < 2 &&
                               parse_digits(fields[0]) == first_number.value_or(0) + rows;
      for (std::size_t i = 0; i < fields.size(); ++i) {
        all_values = all_values && grid.is_value(fields[i]);
        group_starts_with_zero |= i > 0 && fields[i].starts_with('0');
        has_one_column &= i + 1 == first_width || fields[i].empty() || (i == 0 && is_numbered);
      }
      return ++rows, true;
    });
    has_one_column &= rows > 2 || first_width == 1 || !first_number;
  }

  /// Returns whether each line is one number with its digits in groups, such as 3,057,103,226.
  [[nodiscard]] bool has_grouped_digits() const {
    return rows > 1 && in_threes && (is_ragged || group_starts_with_zero);
  }
  /// Returns whether the fields are one list of values, on one line or wrapped over several.
  [[nodiscard]] bool is_list() const {
    return all_values && !has_grouped_digits() &&
           (rows_ending_in_comma + 1 >= rows || (is_ragged && first_width > 2));
  }
};

class ColumnReader {
 public:
  ColumnReader(const Page& page, const CheckRequest& request)
      : page_(page), request_(request), grid_(page), width_(grid_.usual_fields()) {
    if (request.all_fields) take_ = Take::all_fields;
    if (request.column == "-1") take_ = Take::last_field;
    if (const std::optional<u64> number = parse_digits(request.column)) {
      if (*number == 0) throw InputError("`column` counts from 1, and -1 is the last field");
      take_column(*number - 1);
    }
    layout_.tokens.reserve(page.text.size() + 1);
  }

  Layout read() {
    u64 fillers = 0;
    page_.every_line([&](std::string_view line, u64 number) {
      line_ = number;
      const std::string_view word = in_data_ && take_ == Take::only_field ? bare_word(line) : "";
      if (!word.empty()) {
        layout_.tokens.add(word, number);
      } else if (grid_.is_filler(line) && !is_row_with_comment_sign(line)) {
        ++fillers;
        layout_.add_note(line, number);
        // R's data.table numbers its rows like "5:", and puts three dashes for those it leaves out.
        if (in_data_ && io::trimmed(line) == "---" && !fields_.empty() && fields_[0].ends_with(':'))
          throw InputError(page_.place(line_) + ": '---' stands for rows that were not printed");
      } else if (in_data_ || !read_heading(line)) {
        if (take_ == Take::only_field && layout_.tokens.borrow(page_.from(line, number)))
          return false;
        read_row(line);
      }
      return true;
    });
    if (wants_name()) refuse(fmt::format("no line so far names a column '{}'", request_.column));
    if (fillers > 0) {
      layout_.remarks.push_back("skipped " + counted(fillers, grid_.is_framed()
                                                                  ? "blank, comment or frame line"
                                                                  : "blank or comment line"));
    }
    layout_.name = layout_name();
    return std::move(layout_);
  }

 private:
  enum class Take { undecided, only_field, column, last_field, all_fields, whole_line };

  /// Refuses the current line. It proposes all fields, unless they have names, and each that is a
  /// value.
  [[noreturn]] void refuse(const std::string& cause) const {
    constexpr std::size_t most_tried_columns = 16;
    const auto is_value = [&](std::string_view field) { return grid_.is_value(field); };
    std::vector<CheckRequest> proposals;
    if (in_data_ && heading_width_ != width_ && std::ranges::all_of(fields_, is_value))
      proposals.push_back({.all_fields = true});
    for (std::size_t i = std::min(fields_.size(), most_tried_columns); in_data_ && i > 0; --i) {
      if (is_value(fields_[i - 1])) proposals.push_back({.column = std::to_string(i)});
    }
    if (!proposals.empty() && width_ > 1) proposals.push_back({.column = "-1"});
    throw Refusal(page_.place(line_) + ": " + cause, proposals,
                  fmt::format("awk -F{:?} '{{print $N}}' FILE", grid_.separator()));
  }

  [[nodiscard]] bool wants_name() const {
    return take_ == Take::undecided && !request_.column.empty();
  }

  void take_column(std::size_t column) {
    take_ = Take::column;
    column_ = column;
  }

  [[nodiscard]] std::string layout_name() const {
    if (take_ == Take::all_fields) return "several values on a line";
    if (take_ == Take::last_field) return "the last field of each line";
    if (take_ == Take::column) return fmt::format("column {} of a table", column_ + 1);
    return grid_.is_framed() ? "a table of one column" : "one value on each line";
  }

  bool is_row_with_comment_sign(std::string_view line) {
    if (take_ != Take::column || column_ == 0 || grid_.separator() == ' ' ||
        !io::comment_text(line))
      return false;
    grid_.split(line, fields_);
    return fields_.size() == width_ && column_ < width_ && is_whole_number(fields_[column_]);
  }

  /// Returns the column that the current line names, if it is a header. That is the name in the
  /// request, or else "hash", or else the only name that contains "hash".
  [[nodiscard]] std::optional<std::size_t> named_column() const {
    const std::string wanted = wants_name() ? io::lower_case(request_.column) : "hash";
    // A line of words may be a title or a prompt, such as "Hash values" or ">>> hashes".
    const bool is_title =
        grid_.separator() == ' ' && (fields_.size() != width_ || fields_.back() == "values" ||
                                     fields_[0].find_first_of(">$:") != std::string_view::npos);
    if (take_ != Take::undecided || (!wants_name() && (fields_.size() < 2 || is_title)))
      return std::nullopt;
    std::vector<std::size_t> partial;
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const std::string name = io::lower_case(fields_[i]);
      if (name == wanted) return i;
      if (name.find(wanted) != std::string::npos) partial.push_back(i);
    }
    const bool is_header = fields_.size() == width_ && !fields_are_data();
    return !wants_name() && is_header && partial.size() == 1 ? std::optional(partial[0])
                                                             : std::nullopt;
  }

  [[nodiscard]] bool fields_are_data() const {
    const auto is_value = [&](std::string_view field) { return grid_.is_value(field); };
    if (wants_name() || fields_.empty()) return false;
    // This is a header from pandas, which leaves its index without a name and calls the first
    // column 0.
    if (fields_.size() > 1 && fields_[0].empty() && fields_[1] == "0") return false;
    const bool all_values = std::all_of(fields_.begin(), fields_.end(), is_value);
    const bool is_prose = !all_values && (grid_.separator() == ' ' || fields_.size() != width_);
    // A row whose key contains the separator has too many fields, but must not be taken for a
    // title.
    const bool ends_in_hash =
        width_ > 1 && fields_.back().size() > 5 && is_whole_number(fields_.back());
    // In prose, a damaged value is more likely a word.
    const auto is_wanted = [&](std::string_view field) {
      return is_value(field) && (!is_prose || is_whole_number(field) || base64_digits(field));
    };
    if (take_ == Take::last_field) return is_wanted(fields_.back());
    if (take_ == Take::column && column_ < fields_.size())
      return is_wanted(fields_[column_]) || (ends_in_hash && fields_.size() > width_);
    const auto is_letter = [](std::string_view field) {
      return field.size() == 1 && !io::is_digits(field);
    };
    if (take_ == Take::all_fields) return all_values && !std::ranges::all_of(fields_, is_letter);
    if (is_prose && (width_ == 1 || fields_.size() != width_)) return ends_in_hash;
    const auto has_digit = [&](std::string_view field) {
      return is_value(field) && (fields_.size() == 1 || field.size() > 5 ||
                                 field.find_first_of("0123456789") != field.npos);
    };
    return std::any_of(fields_.begin(), fields_.end(), has_digit);
  }

  /// In an aligned table, names such as "Input key" stand apart by more than one blank.
  void join_words_of_names() {
    Fields names;
    for (const std::string_view word : fields_) {
      if (names.empty() || word.begin() - names.back().end() > 1) names.push_back(word);
      names.back() = {names.back().begin(), word.end()};
    }
    if (names.size() == width_ && width_ > 1) fields_ = names;
  }

  /// Reads a title or a header, or returns false if the line is the first row of data.
  bool read_heading(std::string_view line) {
    grid_.split(line, fields_);
    if (wants_name() && grid_.separator() == ' ') join_words_of_names();
    if (const std::optional<std::size_t> named = named_column()) {
      take_column(*named);
      // pandas and R print no name over the index, so their header is one field short.
      const bool lacks_index = grid_.separator() == ' ' && fields_.size() + 1 == width_ &&
                               line.find_first_of(" \"") == 0;
      column_ += lacks_index ? 1 : 0;
      width_ = fields_.size() + (lacks_index ? 1 : 0);
      has_header_ = layout_.has_other_fields = true;
      // A name such as "hash_bits" does not prove that its column has the hashes.
      static const std::regex plain_name(R"((hash|\d|value|code)$)", std::regex::icase);
      layout_.is_vouched_for =
          std::regex_search(fields_[*named].begin(), fields_[*named].end(), plain_name);
    } else if (fields_are_data() || (has_header_ && !grid_.is_framed())) {
      start_data(line);
      return false;
    }
    if (layout_.remarks.size() == most_heading_lines) {
      if (wants_name()) refuse(fmt::format("no line so far names a column '{}'", request_.column));
      refuse("no line so far has a hash value as a field of its own");
    }
    heading_width_ = fields_.size();
    layout_.add_heading(
        line, line_,
        has_header_ ? fmt::format("header, with the hashes in column {}", column_ + 1) : "heading");
    return true;
  }

  void start_data(std::string_view line) {
    in_data_ = true;
    // Words above an index may be a mere title, such as "Hash table".
    if (grid_.separator() == ' ' && column_ == 0 && !fields_.empty() && fields_[0].size() == 1)
      layout_.is_vouched_for = false;
    const bool is_alone = width_ == 1 && fields_.size() == 1;
    if (take_ == Take::undecided && (is_alone || io::is_scientific(io::trimmed(line))))
      take_ = Take::only_field;
    if (take_ != Take::undecided && (take_ != Take::column || has_header_ || width_ < 3)) return;
    const Shape shape(page_.from(line, line_), grid_);
    if (take_ == Take::column) {
      if (shape.is_list()) refuse("these lines are one list, and no table");
    } else if (shape.has_grouped_digits()) {
      take_ = Take::whole_line;
    } else if (shape.is_list()) {
      take_ = Take::all_fields;
    } else if (shape.has_one_column) {
      take_column(shape.first_width - 1);
      layout_.is_vouched_for = true;
    } else {
      refuse(io::excerpt(line) + " has " + counted(fields_.size(), "field"));
    }
  }

  /// Returns whether this row has so many fields that a separator inside a key may have moved
  /// another value into the hashes' column.
  [[nodiscard]] bool column_may_have_moved() const {
    if (column_ == 0 || fields_.size() <= width_) return false;
    const auto first = fields_.begin() + std::ptrdiff_t(column_) + 1;
    const auto last =
        first + std::ptrdiff_t(std::min(fields_.size() - width_, fields_.size() - column_ - 1));
    return std::any_of(first, last, [&](std::string_view field) { return grid_.is_value(field); });
  }

  void read_row(std::string_view line) {
    grid_.split(line, fields_);
    if (take_ == Take::all_fields) layout_.rows = layout_.rows.value_or(0) + 1;
    const auto add = [&](std::string_view field) { layout_.tokens.add(field, line_); };
    if (std::count(line.begin(), line.end(), '"') % 2 == 1 && fields_.size() < width_)
      refuse(io::excerpt(line) + " leaves a quote open; remove the line break from that field");
    layout_.ends_in_total =
        fields_.size() > 1 && take_ != Take::all_fields && is_total_label(fields_[0]);
    if (take_ == Take::whole_line ||
        (take_ == Take::only_field && io::is_scientific(io::trimmed(line))))
      return add(io::trimmed(line));
    // If the hash is missing from a row, its last field is something else.
    const bool lacks_last =
        take_ == Take::last_field && fields_.size() < width_ &&
        (line.ends_with(grid_.separator()) || (fields_.size() == 1 && !line.starts_with(' ')));
    if (take_ != Take::column) std::erase(fields_, std::string_view());
    if (fields_.empty() || lacks_last) refuse("the line has no value");
    if (take_ == Take::last_field) return add(fields_.back());
    if (take_ == Take::column && fields_.size() > column_ && !column_may_have_moved())
      return add(fields_[column_]);
    if (take_ == Take::column || (take_ == Take::only_field && fields_.size() > 1)) {
      refuse(fmt::format("{} has {}, and most rows have {}", io::excerpt(line),
                         counted(fields_.size(), "field"), width_));
    }
    std::for_each(fields_.begin(), fields_.end(), add);
  }

  const Page& page_;
  const CheckRequest& request_;
  Grid grid_;
  std::size_t width_;  ///< A row is expected to have so many fields.
  Layout layout_{"", Tokens(page_.file)};
  Take take_ = Take::undecided;
  std::size_t column_ = 0;
  bool has_header_ = false;
  bool in_data_ = false;
  std::size_t heading_width_ = 0;  ///< The last heading had so many fields.
  u64 line_ = 0;
  Fields fields_;
};

}  // namespace

Layout read_columns(const Page& page, const CheckRequest& request) {
  const std::string plain = without_box_drawing(page.text);
  return ColumnReader(plain.empty() ? page : Page{plain, page.file, page.first_line}, request)
      .read();
}

}  // namespace linprobe::formats
