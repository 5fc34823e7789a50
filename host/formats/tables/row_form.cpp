// Reads CSV, b-files and the text format. All have rows of an index and a count, which may stand
// under comments, titles and a header.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/integers.hpp"
#include "formats/tables/table_forms.hpp"

namespace linprobe::formats {
namespace {

using Subject = TableHeader::Subject;

class RowReader {
 public:
  RowReader(io::TextInput& input, TableListener& listener) : input_(input), listener_(listener) {}

  TableHeader read() {
    for (std::string_view line; input_.next_line(line);) {
      if (const auto comment = io::comment_text(line)) {
        read_comment(*comment);
      } else if (!io::is_empty_row(line) && !read_title(io::trimmed(line)) &&
                 (in_data_ || !read_heading(line))) {
        read_row(line);
      }
    }
    if (in_summary_ && !next_index_) {
      throw InputError(input_.name() +
                       " holds only a summary; a table that is saved in a file has its counts too");
    }
    if (in_summary_ || (has_header_ && !next_index_))
      throw CheckError(input_.name() + " is cut short: it ends with a header");
    header_.order = exact::Order::ascending;
    return header_;
  }

 private:
  void read_comment(std::string_view comment) {
    if (!comment.starts_with("linprobe-")) return;
    std::string words(comment);  // A spreadsheet may have split the line into cells.
    std::replace_if(
        words.begin(), words.end(), [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
    io::split_fields(words, ' ', fields_);
    read_header_field("format", fields_.front(), header_, input_.name());
    for (const std::string_view field : fields_) {
      const std::size_t equals = field.find('=');
      if (equals != field.npos)
        read_header_field(field.substr(0, equals), field.substr(equals + 1), header_,
                          input_.name());
    }
  }

  /// Reads the lines of the text format that come before its rows, and returns whether this is one.
  /// They are a title, a summary with a chart, and the header "d count".
  bool read_title(std::string_view line) {
    const bool of_graphs = line.starts_with("Connected labelled graphs on ");
    if (!of_graphs && !line.starts_with("Total displacement ")) {
      if (line.starts_with("Simulated total displacement") || line.starts_with("Moments of "))
        throw InputError(input_.name() + " holds another result, not an exact table");
      if (!in_summary_) return false;
      io::split_fields(line, io::detect_separator(line), fields_);
      if (fields_.size() == 2 && fields_[0] == "d" && fields_[1] == "probability")
        throw InputError(input_.name() + " was saved without its counts");
      in_summary_ = column_named("count") == fields_.size();
      // A row with commas under such a title starts a table of another form, such as a CSV.
      if (in_summary_ && line.find(',') != line.npos && fields_.size() > 1 &&
          io::is_digits(fields_[0]))
        return in_summary_ = false;
      return in_summary_ || fields_[0] == "d";
    }
    if (line.ends_with("floating point"))
      throw InputError(input_.name() + " holds another result, not an exact table");
    io::split_fields(line, ' ', fields_);
    const auto number = [&](std::size_t i) {
      return i < fields_.size() ? parse_digits(fields_[i]) : std::nullopt;
    };
    const std::size_t subscript = line.find("F_");
    const std::optional<u64> row =
        subscript == line.npos ? std::nullopt : parse_digits(line.substr(subscript + 2));
    if (!(of_graphs ? number(4) : row ? row : number(3) ? number(6) : std::nullopt))
      return !in_data_;
    header_.subject = of_graphs ? Subject::graphs : Subject::displacements;
    if (of_graphs) {
      header_.vertices = number(4);
    } else {
      header_.items = row ? row : number(3);
      header_.cells = row ? *row + 1 : number(6);
      header_.confined = row || line.ends_with("confined");
    }
    in_data_ = has_header_ = false;
    in_summary_ = true;
    return true;
  }

  [[nodiscard]] std::size_t column_named(std::string_view name) const {
    const auto is_named = [&](std::string_view field) { return io::lower_case(field) == name; };
    return std::find_if(fields_.begin(), fields_.end(), is_named) - fields_.begin();
  }

  /// Reads a title or a header, or returns false if the line is the first row of data.
  bool read_heading(std::string_view line) {
    if (!has_header_) separator_ = io::detect_separator(line);
    io::split_fields(line, separator_, fields_);
    const bool of_graphs = column_named("edges") < fields_.size();
    const std::size_t index_column = column_named(of_graphs ? "edges" : "displacement");
    if (!has_header_ && index_column < fields_.size()) {
      if (column_named("count") == fields_.size()) {
        // The line is a title that happens to have the word.
        if (separator_ == ' ') return true;
        throw InputError(input_.name() + " has no 'count' column, so it is not an exact table");
      }
      header_.subject = of_graphs ? Subject::graphs : Subject::displacements;
      index_column_ = index_column;
      count_column_ = column_named("count");
      probability_column_ = column_named("probability");
      tail_column_ = column_named("tail");
      columns_ = fields_.size();
      while (fields_[columns_ - 1].empty()) --columns_;
      return has_header_ = true;
    }
    in_data_ =
        has_header_ || (fields_.size() >= 2 && parse_count(fields_[0], count_) &&
                        !fields_[1].empty() && std::isdigit(static_cast<u8>(fields_[1][0])) != 0);
    return !in_data_;
  }

  void read_row(std::string_view line) {
    io::split_fields(line, separator_, fields_);
    const bool is_table = header_.subject != Subject::unknown;
    const bool tail_is_cut = !input_.line_was_ended() && fields_.size() >= columns_ &&
                             std::max(probability_column_, tail_column_) < columns_ &&
                             has_header_ &&
                             fields_[probability_column_].size() > fields_[tail_column_].size() &&
                             fields_[probability_column_].starts_with(fields_[tail_column_]);
    if (!has_header_ && (fields_.empty() || !parse_count(fields_[0], count_) ||
                         (separator_ == ' ' && fields_.size() > columns_))) {
      const std::string message =
          fmt::format("{}: {} is not an index and a count", input_.place(), io::excerpt(line));
      if (is_table) throw CheckError(message);
      throw InputError(message);
    }
    if (fields_.size() < columns_ || tail_is_cut)
      throw CheckError(
          fmt::format("{}: the row {} is cut short", input_.place(), io::excerpt(line)));
    if (!parse_count(fields_[index_column_], count_))
      refuse_count(fields_[index_column_], input_.place() + " (its index)", is_table);
    const exact::LimbSpan index = exact::significant(count_);
    advance_to(index.size() > 1 ? ~u64{0} : index.empty() ? 0 : index[0]);
    if (!parse_count(fields_[count_column_], count_))
      refuse_count(fields_[count_column_], input_.place(), is_table);
    listener_.count(count_);
  }

  /// Checks that a row has the next index. In a CSV of several tables the index starts again at 0
  /// for each, whereas in a b-file it runs on.
  void advance_to(u64 index) {
    if (!next_index_) {
      if (has_header_ || index > 1) header_.lowest_degree = index;
    } else if (index == 0) {
      listener_.end_row({.order = exact::Order::ascending});
    } else if (index != next_index_) {
      throw CheckError(fmt::format(
          "{}: index {} should come here, so a row is missing, repeated or out of order",
          input_.place(), *next_index_));
    }
    next_index_ = index + 1;
  }

  io::TextInput& input_;
  TableListener& listener_;
  TableHeader header_;
  std::vector<std::string_view> fields_;
  exact::Limbs count_;
  char separator_ = ' ';
  bool in_summary_ = false;
  bool has_header_ = false;
  bool in_data_ = false;
  std::size_t columns_ = 2;
  std::size_t index_column_ = 0;
  std::size_t count_column_ = 1;
  std::size_t probability_column_ = 0;
  std::size_t tail_column_ = 0;
  std::optional<u64> next_index_;
};

}  // namespace

TableHeader read_indexed_rows(io::TextInput& input, TableListener& listener) {
  return RowReader(input, listener).read();
}

}  // namespace linprobe::formats
