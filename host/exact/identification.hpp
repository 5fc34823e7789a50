// Finds out which table a list of counts is, if it is any. A file may not say so, and it is read
// only once, so all possible readings are followed at the same time, in constant memory.
#pragma once

#include <span>

#include "exact/fingerprint.hpp"

namespace linprobe::exact {

/// Returns the n whose table has this many rows, which are C(n, 2) + 1, if there is one. For a
/// single row it returns 1.
std::optional<u64> items_with_rows(u64 rows);

/// Returns the problems whose tables have this many counts and this sum.
std::vector<Problem> problems_matching(u64 rows, const Integer& sum);

/// Says why these are not the numbers of connected graphs on v vertices by edges, and returns
/// nothing if they are. The counts may start at 0 edges or at the v - 1 edges of a tree. By (3.3)
/// they are the coefficients of w^(v-1) F_(v-1)(1 + w).
std::string graph_row_failure(const Fingerprint& counts, const RandomPoint& point, u64 vertices,
                              Order order);

/// A Triangle reads counts as consecutive rows of a triangular array, such as F_0, F_1, ..., and
/// remembers the first thing that is wrong with them.
class Triangle {
 public:
  enum class Kind { parking, graphs, graphs_from_no_edge };

  /// Row n is F_n, or it counts the connected graphs on n + 1 vertices.
  Triangle(Kind kind, u64 first_row, const RandomPoint& point)
      : kind_(kind), first_row_(first_row), row_(first_row), point_(&point), counts_(point, 0) {}

  void add(LimbSpan count, u64 residue);
  /// Takes the first row whole, by its fingerprint.
  void add_row(const Fingerprint& counts);
  /// Tells the triangle that the file ends a row here.
  void end_row();
  /// Tells the triangle that the file states the order of the counts within its rows.
  void require_order(Order order);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] u64 first_row() const { return first_row_; }
  [[nodiscard]] u64 right_rows() const { return row_ - first_row_; }
  [[nodiscard]] Order order() const { return ascends_ ? Order::ascending : Order::descending; }
  /// Supposing that the counts end here, this says which rows are right and what is wrong after
  /// them. The text is empty if nothing is wrong.
  [[nodiscard]] std::string failure() const;
  /// Returns whether that failure is a row that ends too early.
  [[nodiscard]] bool is_cut_short() const { return counts_.rows() > 0 && !has_other_fault_; }

 private:
  [[nodiscard]] u64 row_length() const;
  [[nodiscard]] std::string row_name(u64 row) const;
  [[nodiscard]] std::string row_failure(Order order) const;
  void close_row();

  Kind kind_;
  u64 first_row_;
  u64 row_;
  const RandomPoint* point_;
  Fingerprint counts_;
  bool ascends_ = true;
  bool descends_ = true;
  bool has_other_fault_ = false;
  std::string failure_;
};

}  // namespace linprobe::exact
