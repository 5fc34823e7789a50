// Reads one parking sequence, tree or graph, as people type it or as Python, Sage, networkx and R
// print it. The numbers are first put into rows, by their brackets and their lines. A column that
// counts the rows is never part of the object, and a text that has two readings is refused.
#include "formats/bijection_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <span>

#include "base/integers.hpp"
#include "formats/spelling.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

using Numbers = std::vector<u32>;
using Remarks = std::vector<std::string>;

struct NumberRow {
  /// These are the indices of the lists that enclose the row. A line without brackets has none.
  std::vector<u64> place;
  io::ListReader::Gap gap_before;
  Numbers numbers{};
  bool has_dash = false;
  bool has_weight = false;  ///< This is set if a label with digits in it was left out.
};

using NumberRows = std::vector<NumberRow>;

[[noreturn]] void refuse_rows(std::size_t count, const char* objects) {
  throw InputError(fmt::format(
      "there seem to be {} {}, or a column of indices or weights; give one at a time, with nothing "
      "else, on one line",
      count, objects));
}

/// Removes the labels from R's output, and leaves any other text as it is. R starts each line of a
/// vector with a position such as "[7]", and each row of a matrix with "[7,]", under a line such as
/// "[,1] [,2]".
std::string without_r_labels(std::string_view text) {
  std::string plain;
  std::vector<std::string_view> words;
  u64 position = 1;
  const bool is_printed = io::every_line(text, [&](std::string_view line) {
    io::split_fields(line, ' ', words);
    if (words.empty() || words[0].starts_with("[,")) return true;
    const bool in_matrix = words[0] == fmt::format("[{},]", position);
    if (!in_matrix && words[0] != fmt::format("[{}]", position)) return false;
    // igraph pads its edges, as in "0-- 1".
    const auto ends_entry = [](std::string_view word) { return !word.ends_with('-'); };
    position += in_matrix ? 1 : std::count_if(words.begin() + 1, words.end(), ends_entry);
    plain.append(in_matrix ? "\n" : " ").append(line.substr(line.find(']') + 1));
    return words.size() > 1 && line.find('[') == line.rfind('[');
  });
  return is_printed ? plain : std::string(text);
}

/// Returns the text without a declaration before a list, and without a line of column names above a
/// table.
std::string_view without_heading(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  const std::string_view line = text.substr(0, text.find('\n'));
  if (const std::optional<std::size_t> start = io::list_start(line)) return text.substr(*start);
  const bool has_names = (line.starts_with(",0") && !text.substr(line.size()).starts_with("\n,")) ||
                         line.find_first_of("0123456789") == line.npos;
  const bool has_more = text.find_first_of("0123456789", line.size()) != text.npos;
  return has_names && has_more ? text.substr(line.size()) : text;
}

/// Adds the numbers of a word to a row. A dash joins the ends of an edge, and is an error
/// elsewhere.
void add_word(std::string_view word, bool edges, NumberRow& row) {
  for (std::size_t start = 0; start < word.size();) {
    const std::size_t first = edges ? std::min(word.find_first_not_of('-', start), word.size()) : 0;
    const std::size_t end = edges ? std::min(word.find('-', first), word.size()) : word.size();
    const std::optional<u64> number =
        parse_digits(plain_digits(word.substr(first, end - first)).value_or(""));
    const bool negative = first > start && row.numbers.size() % 2 == 0;
    if (negative || (first < end && (!number || *number >= ~u32{0}))) {
      throw InputError(fmt::format("an entry is {}; give whole numbers from 0, in {}",
                                   io::excerpt(word.substr(start, end - start)),
                                   edges ? "edges such as 0-1,1-2" : "a list such as 1,1,2"));
    }
    row.has_dash = row.has_dash || first > start;
    if (number) row.numbers.push_back(static_cast<u32>(*number));
    start = end;
  }
}

NumberRows read_rows(std::string_view text, bool edges) {
  const bool has_commas = text.find(',') != text.npos;
  NumberRows rows;
  io::ViewBuffer buffer(text);
  for (io::ListReader reader(buffer, "the list"); reader.next();) {
    const std::string& word = reader.text();
    const io::ListReader::Gap& gap = reader.gap();
    std::vector<u64> place;
    bool has_key = false;
    for (const io::ListReader::Step& step : reader.path()) {
      place.push_back(step.index);
      has_key = has_key || step.key;
    }
    place.pop_back();
    // If commas separate the numbers, then any other separator ends a row.
    const bool starts_row = rows.empty() || place != rows.back().place || gap.line_ends > 0 ||
                            (gap.semicolon && (has_commas || !place.empty())) ||
                            (has_commas && !gap.comma && place.empty() && !edges);
    // The label of an edge is an attribute, Sage's None or a weight that is not in plain digits.
    const bool is_label = has_key || (!starts_row && !rows.back().has_dash && word != "..." &&
                                      word.find_first_not_of("0123456789-L") != word.npos);
    if (edges && is_label && !rows.empty() && rows.back().numbers.size() == 2) {
      rows.back().has_weight |= word.find_first_of("0123456789") != word.npos;
      continue;
    }
    if (has_key) throw InputError("a dictionary is no list; give the numbers or the edges alone");
    if (starts_row) rows.push_back({std::move(place), gap});
    add_word(word, edges, rows.back());
  }
  return rows;
}

bool have_width(std::span<const NumberRow> rows, std::size_t width) {
  return std::ranges::all_of(
      rows, [&](const NumberRow& row) { return row.numbers.size() == width && !row.has_dash; });
}

/// Returns whether a column starts with 0 or 1, and rises by `step` from each row to the next.
bool counts_rows(std::span<const NumberRow> rows, std::size_t column, std::size_t step = 1) {
  return std::ranges::all_of(rows, [&](const NumberRow& row) {
    return column < row.numbers.size() && rows[0].numbers[column] <= 1 &&
           row.numbers[column] == rows[0].numbers[column] + step * (&row - rows.data());
  });
}

/// Returns whether the rows are numbered in their first or last column, or start with the position
/// of their next number.
bool has_index(std::span<const NumberRow> rows) {
  const std::size_t width = rows[0].numbers.size();
  return width > 1 && have_width(rows.first(rows.size() - 1), width) &&
         (counts_rows(rows, 0, width - 1) ||
          (have_width(rows, width) && (counts_rows(rows, 0) || counts_rows(rows, width - 1))));
}

/// Returns whether the first of several rows numbers the columns of the second.
bool has_positions(const NumberRows& rows) {
  const Numbers& top = rows[0].numbers;
  const auto is_gap = [](u32 number, u32 next) { return next != number + 1; };
  return top.size() > 2 && std::ranges::adjacent_find(top, is_gap) == top.end() &&
         rows[1].numbers.size() == top.size() && is_gap(top.back(), rows[1].numbers[0]);
}

/// Joins each row to the one before it, if both are in one list and `continues` holds for it.
template <class Test>
void join_rows(NumberRows& rows, const Test& continues) {
  auto last = rows.begin();
  for (auto row = last + 1; row != rows.end(); ++row) {
    if (row->place == last->place && continues(*row)) {
      std::ranges::copy(row->numbers, std::back_inserter(last->numbers));
    } else if (++last != row) {
      *last = std::move(*row);
    }
  }
  rows.erase(last + 1, rows.end());
}

Numbers joined(std::span<const NumberRow> rows, std::size_t first_column = 0) {
  Numbers numbers;
  for (const NumberRow& row : rows)
    std::ranges::copy(std::span(row.numbers).subspan(first_column), std::back_inserter(numbers));
  return numbers;
}

Numbers as_list(NumberRows rows) {
  if (rows.size() > 2 && have_width(rows, 2) && counts_rows(rows, 0)) return joined(rows, 1);
  const bool is_bare = std::ranges::all_of(rows, &std::vector<u64>::empty, &NumberRow::place);
  if (rows.size() > 1 && have_width(rows, 1) &&
      (rows[0].place == rows.back().place || rows[0].place.size() == 2)) {
    // Blank lines may stand between several lists of one length.
    join_rows(rows, [](const NumberRow& row) { return row.gap_before.line_ends < 2; });
    if (!is_bare || rows[0].numbers.size() == 1 || !have_width(rows, rows[0].numbers.size()))
      return joined(rows);
  }
  if (rows.size() == 1) return joined(rows);
  // A whole list of n numbers has none above n, but most lines of a wrapped one have.
  const auto alone = std::ranges::count_if(rows, [](const NumberRow& row) {
    return std::ranges::all_of(row.numbers,
                               [&](u32 number) { return number <= row.numbers.size(); });
  });
  if (!is_bare || 2 * alone >= std::ssize(rows) || rows[0].numbers.size() <= 2 ||
      has_positions(rows) || has_index(rows) ||
      (rows.size() > 3 && has_index(std::span(rows).subspan(1))))
    refuse_rows(rows.size(), "lists");
  return joined(rows);
}

/// Makes a graph from the ends of its edges. The vertices may be numbered from 1. If there are
/// several edges, each may also be listed in the other direction.
Graph as_graph(const Numbers& ends, Remarks& remarks) {
  if (ends.size() % 2 != 0)
    throw InputError("the last edge has only one end; give edges such as 0-1,1-2");
  const u32 least = !ends.empty() && std::ranges::min(ends) == 1 ? 1 : 0;
  if (least == 1)
    remarks.emplace_back("there is no vertex 0, so each vertex is renumbered to 1 less");
  Graph listed;
  for (std::size_t i = 0; i < ends.size(); i += 2)
    listed.emplace_back(ends[i] - least, ends[i + 1] - least);
  std::ranges::sort(listed);
  const bool has_repeats = std::ranges::adjacent_find(listed) != listed.end();
  Graph graph;
  for (const auto& [a, b] : listed) graph.emplace_back(std::minmax(a, b));
  std::ranges::sort(graph);
  if (!has_repeats && graph.size() > 2)
    graph.erase(std::unique(graph.begin(), graph.end()), graph.end());
  if (graph.size() < listed.size())
    remarks.emplace_back("an edge that is listed in both directions is taken once");
  return graph;
}

bool is_connected(const Numbers& ends) {
  try {
    Remarks ignored;
    return !depth_first_tree(as_graph(ends, ignored)).empty();
  } catch (const InputError&) {
    return false;
  }
}

/// Returns whether the rows are also a graph as a row of sources above a row of targets, or have
/// an index that would be taken for vertices.
bool has_other_reading(const NumberRows& rows) {
  const std::size_t width = rows[0].numbers.size();
  if (width < 3 || !have_width(rows, width)) return false;
  Numbers transposed;
  for (std::size_t i = 0; rows.size() == 2 && i < 2 * width; ++i)
    transposed.push_back(rows[i % 2].numbers[i / 2]);
  return is_connected(transposed) || (width > 3 ? has_positions(rows) || has_index(rows)
                                                : has_index(rows) && is_connected(joined(rows, 1)));
}

Numbers as_edge_ends(NumberRows rows, Remarks& remarks) {
  if (rows.size() > 1 && has_other_reading(rows))
    throw InputError(
        "this may be a row of sources above a row of targets, or have a column of indices; give "
        "one edge on each line, and nothing else");
  // A third number in brackets is the edge's weight. On a bare line it could also be an index.
  for (NumberRow& row : rows) {
    if (row.numbers.size() == 3 && row.place.size() == 2 && !row.has_dash) {
      row.numbers.pop_back();
      row.has_weight = true;
    }
    if (!row.place.empty()) row.place.pop_back();
  }
  if (std::ranges::any_of(rows, &NumberRow::has_weight))
    remarks.emplace_back(
        "what follows the two ends of an edge is taken for a weight, and left out");
  const auto is_apart = [&](const NumberRow& row) {
    return row.numbers.size() % 2 != 0 || row.place != rows[0].place;
  };
  Numbers ends = joined(rows);
  const auto is_whole = [&](const NumberRow& row) {
    return is_connected(row.numbers) &&
           std::ranges::min(row.numbers) == std::ranges::min(rows[0].numbers);
  };
  const bool are_edges = ends.size() == 2 * rows.size();
  if (rows.size() == 1) return ends;
  if (std::ranges::any_of(rows, is_apart) || (!are_edges && std::ranges::all_of(rows, is_whole)))
    refuse_rows(rows.size(), "graphs");
  if (!are_edges && !rows[0].has_dash)
    remarks.emplace_back("a line of more than two numbers is read as several edges");
  return ends;
}

/// Returns whether all lines have the same number of commas, unlike those of a wrapped list.
bool is_csv(std::string_view text) {
  std::ptrdiff_t first = 0;
  return io::every_line(text, [&](std::string_view line) {
    if (io::is_empty_row(line)) return true;
    if (first == 0) first = std::ranges::count(line, ',');
    return first > 0 && first == std::ranges::count(line, ',');
  });
}

/// Returns whether the first line has the numbers of the vertices and of the edges below it.
bool starts_with_sizes(const NumberRows& rows) {
  return rows.size() > 1 && rows[0].place.empty() && have_width(rows, 2) &&
         rows[0].numbers[1] == rows.size() - 1 &&
         rows[0].numbers[0] >= std::ranges::max(joined(std::span(rows).subspan(1)));
}

/// Returns whether the first of several lines could be a header: the names 0 and 1 that pandas
/// gives to the columns of a CSV, or the number of lines that follow.
bool may_be_header(const NumberRows& rows, bool edges, bool has_commas) {
  const Numbers& first = rows[0].numbers;
  if (rows.size() < 2 || first.empty() || !rows[0].place.empty() || !have_width(rows, first.size()))
    return false;
  if (first.size() == 1) return first[0] == 0 || first[0] == rows.size() - 1;
  return (has_commas && first == Numbers{0, 1}) || (edges && starts_with_sizes(rows));
}

}  // namespace

theory::GivenObject read_object(const BijectionRequest& request, Remarks& remarks) {
  const bool edges = request.from == BijectionRequest::From::graph;
  const std::string text = without_r_labels(request.text);
  const std::string_view body = without_heading(text);
  NumberRows rows = read_rows(body, edges);
  if (rows.empty()) return {};
  const std::string_view heading = io::trimmed({text.data(), body.data()});
  // pandas and R leave the name of their index empty.
  const bool is_numbered = heading.starts_with(',') || heading.starts_with("\"\",");
  if (is_numbered && edges && have_width(rows, 3) && (counts_rows(rows, 0) || !has_index(rows)))
    return {{}, as_graph(joined(rows, 1), remarks)};
  if (is_numbered && rows.size() == 1 && !io::is_empty_row(heading)) refuse_rows(2, "lists");
  // A line "n m" with m > n would, as an edge, add the vertex m to a graph that is numbered from 1.
  if (edges && starts_with_sizes(rows) && std::ranges::min(joined(rows)) == 1 &&
      rows[0].numbers[1] > rows[0].numbers[0])
    throw InputError("the first line seems to count the vertices and the edges; leave it out");
  if (heading.find_first_not_of("\r\n\t ,;") == text.npos &&
      may_be_header(rows, edges, body.find(',') != body.npos))
    remarks.emplace_back("the first line is read as data; remove it if it is a header or a length");
  if (rows.size() > 2 && have_width(rows, 1) && counts_rows(rows, 0) && is_csv(body))
    remarks.emplace_back("the only column with numbers counts its lines, and may be an index");
  // A list goes on after a comma or within its brackets, unless its lines are those of a table.
  const bool is_table = (rows[0].place.empty() && is_csv(body) &&
                         (rows.size() > 2 || have_width(rows, rows[0].numbers.size()))) ||
                        (rows.size() > 2 && rows[0].numbers.size() <= 3 && has_index(rows));
  join_rows(rows, [&](const NumberRow& row) {
    return !is_table && (row.gap_before.comma || (!row.place.empty() && !row.gap_before.semicolon));
  });
  if (!edges) return {as_list(std::move(rows)), {}};
  return {{}, as_graph(as_edge_ends(std::move(rows), remarks), remarks)};
}

}  // namespace linprobe::formats
