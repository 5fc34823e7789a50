// Reads one parking sequence, tree or graph, as people type it or as Python, Sage, networkx and R
// print it. The numbers are first put into rows, by their brackets or else by their lines.
#include "formats/bijection_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/integers.hpp"
#include "formats/spelling.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

struct NumberRow {
  std::vector<u32> numbers;
  /// These are the indices of the lists that enclose the row. A line without brackets has none.
  std::vector<u64> place{};

  bool has_dash = false;
  bool after_blank_line = false;
};

using NumberRows = std::vector<NumberRow>;

[[noreturn]] void refuse_several(std::size_t count, const char* objects) {
  throw InputError(fmt::format(
      "there seem to be {} {}; give one at a time, or if they are one, put it on one line", count,
      objects));
}

/// Removes the labels from R's output, and leaves any other text as it is. R starts each line of a
/// vector with an index such as "[7]", and each row of a matrix with "[7,]", under a line such as
/// "[,1] [,2]".
std::string without_r_labels(std::string_view text) {
  std::string plain;
  const bool is_printed = io::every_line(text, [&](std::string_view line) {
    line = io::trimmed(line);
    if (line.empty() || line.starts_with("[,")) return true;
    const std::size_t end = line.find("] ");
    const bool in_matrix = end != line.npos && end > 0 && line[end - 1] == ',';
    if (!line.starts_with('[') || end == line.npos ||
        !io::is_digits(line.substr(1, end - (in_matrix ? 2 : 1))))
      return false;
    if (line.find('[', 1) != line.npos) return false;
    plain.append(in_matrix || line.starts_with("[1]") ? "\n" : " ").append(line.substr(end + 1));
    return true;
  });
  return is_printed ? plain : std::string(text);
}

/// Returns the text without a declaration before a list, and without a line of column names above a
/// table.
std::string_view without_heading(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  const std::string_view line = text.substr(0, text.find('\n'));
  if (const std::optional<std::size_t> start = io::list_start(line)) return text.substr(*start);
  const bool has_names = line.starts_with(",0") || line.find_first_of("0123456789") == line.npos;
  const bool has_more = text.find_first_of("0123456789", line.size()) != text.npos;
  return has_names && has_more ? text.substr(line.size()) : text;
}

class RowMaker {
 public:
  explicit RowMaker(bool edges) : edges_(edges) {}

  NumberRows read(std::string_view text) {
    // If commas separate the numbers, then any other separator ends a row.
    commas_ = text.find(',') != text.npos;
    io::ViewBuffer buffer(text);
    for (io::ListReader reader(buffer, "the list"); reader.next();) {
      const auto& path = reader.path();
      const bool is_attribute = std::any_of(path.begin(), path.end(),
                                            [](const auto& step) { return step.key.has_value(); });
      if (edges_ && !rows_.empty() && rows_.back().numbers.size() == 2 &&
          (is_attribute || is_label(reader)))
        continue;
      if (is_attribute) throw InputError("a dictionary is no list; give " + example());
      if (starts_row(reader)) start_row(reader);
      add_word(reader.text());
    }
    return std::move(rows_);
  }

 private:
  [[nodiscard]] std::string example() const {
    return edges_ ? "edges such as 0-1,1-2" : "a list such as 1,1,2";
  }

  static std::vector<u64> place_of(const io::ListReader& reader) {
    std::vector<u64> place;
    for (std::size_t i = 0; i + 1 < reader.path().size(); ++i)
      place.push_back(reader.path()[i].index);
    return place;
  }

  /// Returns whether the reader is at the label of an edge, which is Sage's None or a weight that
  /// is not a whole number.
  [[nodiscard]] bool is_label(const io::ListReader& reader) const {
    return !rows_.back().has_dash && reader.gap().line_ends == 0 &&
           place_of(reader) == rows_.back().place &&
           reader.text().find_first_not_of("0123456789-L") != std::string::npos;
  }

  [[nodiscard]] bool starts_row(const io::ListReader& reader) const {
    if (rows_.empty() || place_of(reader) != rows_.back().place) return true;
    const io::ListReader::Gap& gap = reader.gap();
    if (reader.path().size() > 1) return commas_ && gap.semicolon;
    return !gap.comma && (gap.line_ends > 0 || (commas_ && (gap.semicolon || !edges_)));
  }

  void start_row(const io::ListReader& reader) {
    rows_.push_back({{}, place_of(reader)});
    rows_.back().after_blank_line = reader.gap().line_ends > 1;
  }

  /// A dash joins the ends of an edge, and is an error elsewhere.
  void add_word(std::string_view word) {
    NumberRow& row = rows_.back();
    for (std::size_t start = 0; start < word.size();) {
      const std::size_t first =
          edges_ ? std::min(word.find_first_not_of('-', start), word.size()) : 0;
      const std::size_t end = edges_ ? std::min(word.find('-', first), word.size()) : word.size();
      const std::optional<u64> number =
          parse_digits(plain_digits(word.substr(first, end - first)).value_or(""));
      const bool negative = first > start && row.numbers.size() % 2 == 0;
      if (negative || (first < end && (!number || *number >= ~u32{0}))) {
        throw InputError(fmt::format("entry {} is {}; give whole numbers from 0, in {}",
                                     entries_ + 1, io::excerpt(word.substr(start, end - start)),
                                     example()));
      }
      row.has_dash = row.has_dash || first > start;
      if (number) row.numbers.push_back(static_cast<u32>(*number)), ++entries_;
      start = end;
    }
  }

  bool edges_;
  bool commas_ = false;
  u64 entries_ = 0;
  NumberRows rows_;
};

template <class Test>
bool all_rows(const NumberRows& rows, const Test& test) {
  return std::all_of(rows.begin(), rows.end(), test);
}

/// Returns whether each row has `width` numbers, of which the first is an index that counts the
/// rows from 0 or 1.
bool has_row_numbers(const NumberRows& rows, std::size_t width) {
  if (rows.size() < 3 ||
      !all_rows(rows, [&](const NumberRow& row) { return row.numbers.size() == width; }))
    return false;
  const u32 first = rows[0].numbers[0];
  return first <= 1 && all_rows(rows, [&](const NumberRow& row) {
           return row.numbers[0] == first + (&row - rows.data());
         });
}

std::vector<u32> joined(std::span<const NumberRow> rows, std::size_t first_column = 0) {
  std::vector<u32> numbers;
  for (const NumberRow& row : rows)
    numbers.insert(numbers.end(), row.numbers.begin() + std::ptrdiff_t(first_column),
                   row.numbers.end());
  return numbers;
}

/// Returns whether these n numbers could be a whole sequence or tree, which has no number above n.
bool could_stand_alone(const std::vector<u32>& numbers) {
  return std::all_of(numbers.begin(), numbers.end(),
                     [&](u32 number) { return number <= numbers.size(); });
}

/// Throws InputError if the rows are several columns of equal length with blank lines between them.
void refuse_several_columns(const NumberRows& rows) {
  const auto starts_block = [](const NumberRow& row) { return row.after_blank_line; };
  const std::size_t length =
      std::find_if(rows.begin() + 1, rows.end(), starts_block) - rows.begin();
  if (length < 2 || length == rows.size() || rows.size() % length != 0) return;
  for (std::size_t first = 0; first < rows.size(); first += length) {
    if ((first > 0 && !starts_block(rows[first])) ||
        !could_stand_alone(joined(std::span(rows).subspan(first, length))))
      return;
  }
  refuse_several(rows.size() / length, "lists");
}

std::vector<u32> as_list(const NumberRows& rows) {
  if (rows.size() <= 1) return joined(rows);
  if (has_row_numbers(rows, 2)) return joined(rows, 1);
  const bool is_bare = all_rows(rows, [](const NumberRow& row) { return row.place.empty(); });
  const bool is_column =
      all_rows(rows, [](const NumberRow& row) { return row.numbers.size() == 1; });
  if (is_column && is_bare) refuse_several_columns(rows);
  if (is_column && (is_bare || rows.front().place.size() == 2)) return joined(rows);
  // If one long list is wrapped over several lines, most lines have a number that is greater than
  // the count of numbers on that line.
  const auto alone = std::count_if(rows.begin(), rows.end(), [](const NumberRow& row) {
    return could_stand_alone(row.numbers);
  });
  if (!is_bare || 2 * alone >= std::ssize(rows) || rows[0].numbers.size() == 2)
    refuse_several(rows.size(), "lists");
  return joined(rows);
}

std::vector<u32> as_edge_ends(NumberRows rows) {
  // A third number in brackets is the edge's weight, and is dropped. Three numbers on a bare line
  // could be an edge and a weight, or an index and an edge, so they are refused below.
  for (NumberRow& row : rows) {
    if (row.numbers.size() == 3 && row.place.size() == 2 && !row.has_dash) row.numbers.pop_back();
  }
  const auto is_edge = [](const NumberRow& row) { return row.numbers.size() == 2; };
  const auto list_of = [](const NumberRow& row) {
    return std::vector(row.place.begin(), row.place.end() - (row.place.empty() ? 0 : 1));
  };
  std::size_t lists = 1;
  for (std::size_t i = 1; i < rows.size(); ++i)
    lists += list_of(rows[i]) != list_of(rows[i - 1]) ? 1 : 0;
  if (lists > 1) refuse_several(lists, "graphs");
  if (rows.size() <= 1 || all_rows(rows, is_edge)) return joined(rows);
  if (!all_rows(rows, [](const NumberRow& row) { return row.numbers.size() % 2 == 0; })) {
    throw InputError("some lines are not whole edges; leave out any column of indices or weights");
  }
  const auto has_root = [](const NumberRow& row) {
    return std::count(row.numbers.begin(), row.numbers.end(), 0U) > 0;
  };
  const auto has_enough_edges = [](const NumberRow& row) {
    return 2 * u64{*std::max_element(row.numbers.begin(), row.numbers.end())} <= row.numbers.size();
  };
  if (all_rows(rows, has_root) && all_rows(rows, has_enough_edges))
    refuse_several(rows.size(), "graphs");
  return joined(rows);
}

}  // namespace

theory::GivenObject read_object(const BijectionRequest& request) {
  const bool edges = request.from == BijectionRequest::From::graph;
  const std::string text = without_r_labels(request.text);
  NumberRows rows = RowMaker(edges).read(without_heading(text));
  if (!edges) return {as_list(rows), {}};
  const bool is_numbered =
      io::trimmed(request.text).starts_with(',') || io::trimmed(request.text).starts_with("\"\",");
  const std::vector<u32> ends =
      is_numbered && !rows.empty() &&
              all_rows(rows, [](const NumberRow& row) { return row.numbers.size() == 3; })
          ? joined(rows, 1)
          : as_edge_ends(std::move(rows));
  if (ends.size() % 2 != 0)
    throw InputError("the last edge has only one end; give edges such as 0-1,1-2");
  Graph graph;
  for (std::size_t i = 0; i < ends.size(); i += 2)
    graph.emplace_back(std::minmax(ends[i], ends[i + 1]));
  std::sort(graph.begin(), graph.end());
  return {{}, graph};
}

}  // namespace linprobe::formats
