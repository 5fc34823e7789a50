// Tries each possible reading of a file's counts against their fingerprint.
#include "formats/tables/table_judge.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/problem.hpp"

namespace linprobe::formats {
namespace {

using exact::Order;
using exact::Triangle;
using Subject = TableHeader::Subject;

/// Returns whether a count has only zeros after its first 15 digits, which are all that a
/// spreadsheet keeps.
bool looks_rounded(exact::LimbSpan count) {
  if (count.size() < 2 || count[0] % 10 != 0) return false;
  std::string digits;
  exact::append_decimal(digits, count);
  return digits.size() > 15 && digits.find_first_not_of('0', 15) == std::string::npos;
}

std::vector<Order> possible_orders(const TableHeader& header) {
  if (header.order) return {*header.order};
  return {Order::ascending, Order::descending};
}

bool may_be(const TableHeader& header, Subject subject) {
  return header.subject == Subject::unknown || header.subject == subject;
}

/// Returns whether so many rows are right that a flat list must be meant as this triangle.
bool is_telling(const Triangle& triangle) {
  return triangle.right_rows() >= (triangle.failure().empty() ? 2 : 3);
}

}  // namespace

TableJudge::TableJudge(std::string file, const exact::RandomPoint& point)
    : file_(std::move(file)),
      point_(point),
      whole_(point, 0),
      triangles_{{Triangle::Kind::parking, 0, point},
                 {Triangle::Kind::parking, 1, point},
                 {Triangle::Kind::graphs, 0, point},
                 {Triangle::Kind::graphs_from_no_edge, 0, point}} {}

void TableJudge::count(exact::LimbSpan count) {
  outline_.add(count);
  const u64 residue = point_.residue(count);
  if (ended_rows_ == 0) whole_.add(count, residue);
  for (Triangle& triangle : triangles_) triangle.add(count, residue);
  ++counts_;
  if (count.size() > 2 || (count.size() == 2 && count[1] >= 1'000'000)) {
    ++long_counts_;
    if (long_counts_ < 2 * rounded_counts_ + 100 && looks_rounded(count)) ++rounded_counts_;
  }
}

void TableJudge::close_row(const TableHeader& row) {
  if (row.lowest_degree > 0U && row.subject != Subject::graphs) fail("a row has no constant term");
  for (Triangle& triangle : triangles_) {
    if (row.order) triangle.require_order(*row.order);
    triangle.end_row();
  }
}

void TableJudge::end_row(const TableHeader& row) {
  outline_.end_row();
  // A triangle may start at any row, and the length of the first row says which that is.
  const u64 first = exact::items_with_rows(whole_.rows()).value_or(0);
  if (ended_rows_ == 0 && first > 1 && first <= most_table_items) {
    triangles_ = {{Triangle::Kind::parking, first, point_},
                  {Triangle::Kind::graphs, first, point_},
                  {Triangle::Kind::graphs_from_no_edge, first - 1, point_}};
    for (Triangle& triangle : triangles_) triangle.add_row(whole_);
  }
  const Problem problem = parking_problem(triangles_[0].first_row() + ended_rows_++);
  close_row(row);
  if (stated_problem(row).value_or(problem) != problem) fail("its rows are not F_0, F_1, ...");
  if (row.items && row.total && *row.total != exact::total_of(problem))
    fail("a row's total is not the sum of its counts");
}

void TableJudge::fail(const std::string& reason, Fault fault) const {
  const bool rounded = rounded_counts_ > 0 && rounded_counts_ == long_counts_;
  throw CheckError(fmt::format(
      "{} {}: {}", file_, !rounded && fault == Fault::incomplete ? "is incomplete" : "is wrong",
      rounded ? "its counts have been rounded to 15 digits, as spreadsheets do; use the original "
                "file, or import the column as text"
              : reason));
}

std::optional<Problem> TableJudge::stated_problem(const TableHeader& header) const {
  if (!header.cells || !header.items) return std::nullopt;
  const Problem problem{*header.cells, *header.items, header.confined};
  try {
    validate(problem);
  } catch (const InputError& error) {
    fail(std::string("it states an impossible problem: ") + error.what());
  }
  return problem;
}

std::optional<Verification> TableJudge::as_table(const TableHeader& header,
                                                 const std::optional<Problem>& known) const {
  if (!may_be(header, Subject::displacements) || header.lowest_degree > 0U) return std::nullopt;
  if (!known && counts_ == 1)
    throw InputError(file_ + " has one count, which fits many problems; give `cells` and `items`");
  for (const Problem& problem : known ? std::vector{*known} : matching_problems()) {
    for (const Order order : possible_orders(header)) {
      if (!whole_.failure(problem, order).empty()) continue;
      return Verification{{problem}, counts_,       !known,
                          false,     problem.items, order == Order::descending};
    }
  }
  return std::nullopt;
}

std::optional<Verification> TableJudge::as_graphs(const TableHeader& header) const {
  const u64 n = exact::items_with_rows(counts_).value_or(0);
  if (!may_be(header, Subject::graphs) || n == 0) return std::nullopt;
  // The row starts at 0 edges, or at the n edges of a tree.
  for (const u64 vertices : {n, n + 1}) {
    const u64 lowest = vertices == n ? 0 : n;
    if (header.vertices.value_or(vertices) != vertices ||
        header.lowest_degree.value_or(lowest) != lowest)
      continue;
    for (const Order order : possible_orders(header)) {
      if (!exact::graph_row_failure(whole_, point_, vertices, order).empty()) continue;
      return Verification{
          {parking_problem(vertices - 1)}, counts_, !header.vertices, true, vertices - 1,
          order == Order::descending};
    }
  }
  return std::nullopt;
}

const Triangle* TableJudge::likeliest_triangle(const TableHeader& header) const {
  const auto merit = [](const Triangle& triangle) {
    return std::pair(triangle.failure().empty(), triangle.right_rows());
  };
  const Triangle* best = nullptr;
  for (const Triangle& triangle : triangles_) {
    const bool fits =
        may_be(header, triangle.kind() == Triangle::Kind::parking ? Subject::displacements
                                                                  : Subject::graphs);
    if (fits && (best == nullptr || merit(triangle) > merit(*best))) best = &triangle;
  }
  return best;
}

Verification TableJudge::as_triangle(const Triangle& triangle, const TableHeader& header,
                                     const std::optional<Problem>& known) const {
  if (const std::string failure = triangle.failure(); !failure.empty())
    fail(failure, triangle.is_cut_short() ? Fault::incomplete : Fault::wrong);
  const bool graphs = triangle.kind() != Triangle::Kind::parking;
  const Problem last = parking_problem(triangle.first_row() + triangle.right_rows() - 1);
  if (graphs && header.vertices.value_or(last.cells) != last.cells)
    fail(fmt::format("it ends with {} vertices, not with {}, so it is cut short", last.cells,
                     header.vertices.value_or(0)),
         Fault::incomplete);
  if (!graphs && known.value_or(last) != last) {
    fail(fmt::format("it {}ends with F_{}, not with {}",
                     known->items > last.items ? "is cut short: it " : "", last.items,
                     describe(*known)));
  }
  return {{last, true},
          counts_,
          !known && !header.vertices,
          graphs,
          triangle.first_row(),
          triangle.order() == Order::descending};
}

void TableJudge::fail_as_one_row(const TableHeader& header,
                                 const std::optional<Problem>& known) const {
  const Order order = header.order.value_or(Order::ascending);
  if (header.subject == Subject::graphs) {
    if (counts_ == 1 && header.lowest_degree != 0U)
      throw InputError(file_ + " holds one count, and no whole table");
    const u64 vertices = header.vertices.value_or(exact::items_with_rows(counts_).value_or(0));
    const std::string failure = vertices == 0 || vertices > most_table_items
                                    ? ""
                                    : exact::graph_row_failure(whole_, point_, vertices, order);
    if (!failure.empty()) fail(failure);
    fail(fmt::format("no row of graphs has these {} counts, so it is cut short", counts_),
         Fault::incomplete);
  }
  if (header.lowest_degree > 0U) {
    fail(fmt::format("it starts at {} and not at 0, so rows are missing, or it is a simulation",
                     header.lowest_degree.value_or(0)));
  }
  const std::vector<Problem> matching = matching_problems();
  if (known) {
    const auto is_right = [&](const Problem& problem) {
      return counts_ > 1 && whole_.failure(problem, order).empty();
    };
    const auto right = std::find_if(matching.begin(), matching.end(), is_right);
    fail(whole_.failure(*known, order) +
         (right == matching.end() ? "" : "; it is the table of " + describe(*right)));
  }
  if (!matching.empty()) fail(whole_.failure(matching.front(), order));
  fail(
      fmt::format("no table has {} counts with their sum, so it is cut short, a count has "
                  "changed, or it is not an exact table (`cells` and `items` tell which)",
                  counts_));
}

Verification TableJudge::verdict(const TableHeader& header, const std::optional<Problem>& given) {
  if (header.length.value_or(counts_) != counts_ && header.length != ended_rows_ + 1)
    refuse_layout(file_, fmt::format("it states {} counts, and has {}", *header.length, counts_));
  const std::optional<Problem> stated = stated_problem(header);
  if (given && stated && *given != *stated)
    fail(fmt::format("it states {}, not {}", describe(*stated), describe(*given)));
  const std::optional<Problem> known = given ? given : stated;
  const bool has_rows = ended_rows_ > 0 || header.up_to;
  std::optional<Verification> found = has_rows ? std::nullopt : as_table(header, known);
  if (!found && !has_rows) found = as_graphs(header);
  if (found && header.total && *header.total != exact::to_integer(whole_.sum()))
    fail("its total is not the sum of its counts");
  if (!found) {
    for (Triangle& triangle : triangles_) {
      if (header.order) triangle.require_order(*header.order);
    }
    if (has_rows && header.lowest_degree > 0U) close_row(header);
    const Triangle& triangle = *likeliest_triangle(header);
    const bool is_bare = header.subject == Subject::unknown && !header.lowest_degree;
    if (!has_rows && !(is_bare && is_telling(triangle))) fail_as_one_row(header, known);
    found = as_triangle(triangle, header, known);
  }
  if (found->graphs && given)
    fail("it counts connected graphs, and is not the table of " + describe(*given));
  return *found;
}

std::string TableJudge::doubt(const TableHeader& header, bool is_read) const {
  const bool is_stated = header.subject != Subject::unknown;
  if (is_read && ended_rows_ == 0 && counts_ > 1 && as_table({}, {})) {
    // A polynomial that starts at x is wrong, whereas a column's index may count from anywhere.
    const bool is_shifted = header.lowest_degree > (is_stated ? 0U : 1U);
    return is_shifted ? "its counts are a table, but its index is shifted" : "";
  }
  if (is_stated || !header.doubt.empty()) return header.doubt;
  if (counts_ == 0) return "it has no counts";
  if (ended_rows_ > 0) return outline_.doubt_of_rows();
  if (outline_.is_padded()) return "its last numbers may be padding";
  if (header.order) return {};
  return outline_.doubt_of_list(is_telling(*likeliest_triangle(header)), header.has_columns,
                                !matching_problems().empty());
}

}  // namespace linprobe::formats
