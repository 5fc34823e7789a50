// Finds m and n from a table's length and sum, and checks rows of graphs against (3.3).
#include "exact/identification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <linprobe/exact.hpp>

#include "base/quantile.hpp"

namespace linprobe::exact {

std::optional<u64> items_with_rows(u64 rows) {
  if (rows == 0 || rows > pairs(most_table_items + 1) + 1) return std::nullopt;
  const auto n = static_cast<u64>(std::llround(0.5 + std::sqrt(2.0 * double(rows) - 1.75)));
  return pairs(n) + 1 == rows ? std::optional(n) : std::nullopt;
}

std::vector<Problem> problems_matching(u64 rows, const Integer& sum) {
  if (rows == 1 && sum == 1) return {{1, 1, false}};
  const u64 n = items_with_rows(rows).value_or(0);
  if (n == 0 || n > most_table_items) return {};
  // Whether the sum is m^n or (m - n) m^(n-1), m is at least its n-th root and at most n more than
  // that.
  Integer root;
  mpz_root(root.get_mpz_t(), sum.get_mpz_t(), n);
  if (root > most_cells) return {};
  std::vector<Problem> problems;
  for (const bool confined : {false, true}) {
    const u64 least = std::max(root.get_ui(), n + (confined ? 1 : 0));
    const auto reaches_sum = [&](u64 cells) { return total_of({cells, n, confined}) >= sum; };
    const Problem found{first_where(least, least + n, reaches_sum), n, confined};
    if (found.cells <= most_cells && total_of(found) == sum) problems.push_back(found);
  }
  return problems;
}

std::string graph_row_failure(const Fingerprint& counts, const RandomPoint& point, u64 vertices,
                              Order order) {
  const u64 whole = pairs(vertices) + 1;
  if (counts.rows() != whole && counts.rows() != whole - (vertices - 1)) {
    return fmt::format("it {}: it has {} counts, and the graphs on {} vertices have {}",
                       counts.rows() < whole ? "is cut short" : "is too long", counts.rows(),
                       vertices, whole);
  }
  const RandomPoint shifted(point.prime(), (point.point() + 1) % point.prime());
  const u64 zeros = counts.rows() == whole ? vertices - 1 : 0;
  const u64 expected = point.times(shifted.expected(parking_problem(vertices - 1)),
                                   point.power(point.point(), zeros));
  if (counts.value(order) == expected) return {};
  return fmt::format("its value at a random point disagrees with (3.3) for {} vertices", vertices);
}

u64 Triangle::row_length() const {
  return pairs(kind_ == Kind::graphs_from_no_edge ? row_ + 1 : row_) + 1;
}

std::string Triangle::row_name(u64 row) const {
  return kind_ == Kind::parking ? fmt::format("F_{}", row) : fmt::format("row {}", row + 1);
}

std::string Triangle::row_failure(Order order) const {
  return kind_ == Kind::parking ? counts_.failure(parking_problem(row_), order)
                                : graph_row_failure(counts_, *point_, row_ + 1, order);
}

void Triangle::close_row() {
  const std::string failure = row_failure(order());
  const bool descends =
      descends_ && (ascends_ ? row_failure(Order::descending).empty() : failure.empty());
  if (!failure.empty() && !descends) {
    failure_ = fmt::format("{} is not: {}", row_name(row_), failure);
    has_other_fault_ = true;
    return;
  }
  ascends_ = ascends_ && failure.empty();
  descends_ = descends;
  counts_ = Fingerprint(*point_, 0);
  ++row_;
}

void Triangle::add(LimbSpan count, u64 residue) {
  if (!failure_.empty()) return;
  counts_.add(count, residue);
  if (counts_.rows() == row_length()) close_row();
}

void Triangle::add_row(const Fingerprint& counts) {
  counts_ = counts;
  close_row();
}

void Triangle::end_row() {
  if (!failure_.empty() || counts_.rows() == 0) return;
  failure_ = fmt::format("{} stops after {} of its {} terms, so it is cut short", row_name(row_),
                         counts_.rows(), row_length());
}

void Triangle::require_order(Order order) {
  (order == Order::ascending ? descends_ : ascends_) = false;
  if (ascends_ || descends_ || !failure_.empty()) return;
  failure_ = "their counts are in the wrong order";
  has_other_fault_ = true;
}

std::string Triangle::failure() const {
  std::string failure = failure_;
  if (failure.empty() && counts_.rows() > 0) {
    failure = fmt::format("{} stops after {} term{}, so it is cut short", row_name(row_),
                          counts_.rows(), counts_.rows() == 1 ? "" : "s");
  }
  if (failure.empty() || right_rows() == 0) return failure;
  return fmt::format("{}{} to {} are right, but {}",
                     kind_ == Kind::parking ? "" : "as connected graphs, ", row_name(first_row_),
                     row_name(row_ - 1), failure);
}

}  // namespace linprobe::exact
