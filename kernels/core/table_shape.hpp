// What one prime's share of an exact table looks like: points, pieces and workspace.
// Nothing here depends on the prime. docs/algorithms.md derives the split.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

/// Every prime is 1 modulo this, which bounds the size of a coset and of a transform.
inline constexpr int longest_transform = 4096;
/// Rows are padded to this many words, a multiple of every lane count.
inline constexpr int row_alignment = 16;
inline constexpr int most_pieces = 4;

struct TableProblem {
  u64 cells;
  u32 items;
  bool confined;
};

/// The terms k in [first_term, end_term) of G, whose sum is x^(shift coset_size) times a
/// polynomial that the points determine. Piece 0 has no terms: it is the part without H.
struct Piece {
  int first_term;
  int end_term;
  int shift;
};

/// Offsets, in elements, into the workspace of one point. The first `monomials` elements are
/// each a constant times a power of x; zeros among them pad the series to whole blocks.
struct PointLayout {
  int negated_low;  ///< -L(z).
  int derivative;   ///< z L'(z).
  int high;         ///< The terms of H, from k = split + 1, less their piece's shift.
  int powers;       ///< x^k; only with several empty cells.
  int monomials;
  int first_series;
  int second_series;
  int low_windows;
  int power_windows;  ///< Only with several empty cells.
  int spectra;
  int size;
};

struct TableShape {
  TableProblem problem;
  int items;         ///< n, less the last item of a full table.
  bool parking;      ///< One empty cell, so that a logarithm is enough.
  int order;         ///< The power of z whose coefficient is wanted.
  int split;         ///< The degree of L.
  int block;         ///< The block length of the online convolutions.
  int low_blocks;    ///< Blocks that cover L.
  int order_blocks;  ///< Blocks that cover the orders up to `order`.
  int coset_size;    ///< The points are cosets of the roots of unity of this order.
  int cosets;        ///< Cosets on which the pieces are evaluated.
  int joined_rows;   ///< The pieces' sum has degree below joined_rows coset_size.
  int table_cosets;  ///< Cosets that determine the whole table.
  int piece_count;
  Piece pieces[most_pieces];
  PointLayout layout;

  [[nodiscard]] LINPROBE_ANYWHERE u64 coefficients() const { return pairs(problem.items) + 1; }
  [[nodiscard]] LINPROBE_ANYWHERE u64 points() const { return u64(coset_size) * u64(cosets); }
  [[nodiscard]] LINPROBE_ANYWHERE int piece_columns() const {
    return round_up(cosets, row_alignment);
  }
  [[nodiscard]] LINPROBE_ANYWHERE int table_columns() const {
    return round_up(table_cosets, row_alignment);
  }
  /// The row length of the array that takes the pieces' values, and later the table's.
  [[nodiscard]] LINPROBE_ANYWHERE int value_columns() const {
    return greater(piece_count * piece_columns(), table_columns());
  }
  /// The row length of the array of coefficients.
  [[nodiscard]] LINPROBE_ANYWHERE int coefficient_columns() const {
    return round_up(greater(joined_rows + row_alignment, table_cosets), row_alignment);
  }
  [[nodiscard]] u64 value_words() const { return u64(coset_size) * u64(value_columns()); }
  [[nodiscard]] u64 coefficient_words() const {
    return u64(coset_size) * u64(coefficient_columns());
  }
};

TableShape make_table_shape(const TableProblem& problem, int block);

/// Work at one point, for the planner and for throughput reports.
struct PointWork {
  double butterflies;
  double multiply_adds;
};
PointWork point_work(const TableShape& shape);

/// Bytes that a back end holds while it works on one prime.
u64 table_workspace_bytes(const TableShape& shape);

}  // namespace linprobe::kernels
