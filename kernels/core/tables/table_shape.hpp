// The plan for computing an exact table modulo one prime: its pieces, its points and the workspace
// of a point. Nothing here depends on the prime. docs/algorithms.md derives the method; this is its
// notation, which all the files on tables use.
//
//   n, m, r   The items, the cells, and the empty cells r = m - n.
//   G(z)      The series of (2.16), whose term of order k is x^C(k,2) z^k / k!.
//   L, H      G = L + H, where L has the terms up to the order `split`, and H the rest.
//   B         The block length. A series in z is cut into blocks of B terms.
//   S         The number of points in a coset. The letter y stands for x^S.
//
// "Order" always means a power of z, and "degree" a power of x. The table times (x-1)^n is, up to a
// constant, one coefficient of a series that is made from G. That coefficient is a polynomial in x,
// and a sum of pieces. Each piece is a power of y times a polynomial of much lower degree than the
// table's, so it is determined by fewer points.
#pragma once

#include <functional>

#include "core/portable.hpp"

namespace linprobe::kernels {

/// Every prime is 1 modulo this number, so it has roots of unity of this order. That bounds the
/// size of a coset and the length of a transform.
inline constexpr int longest_transform = 4096;
/// Rows of arrays are padded to a multiple of this many words, which every lane count divides.
inline constexpr int row_alignment = 16;

/// Up to this block length, the CPU multiplies L by the first block of 1/L term by term, and not by
/// transforms.
inline constexpr int longest_direct_block = 32;

/// Piece 0 collects the products without a term of H, and piece 1 those with two terms of H. The
/// products with one term of H are shared out among the remaining pieces, which are called linear.
inline constexpr int square_piece = 1;
inline constexpr int first_linear_piece = 2;
/// More pieces would need fewer points, but each piece costs an interpolation of its own.
inline constexpr int most_pieces = 8;

/// Returns the number of coefficients in F_0 to F_(items-1) together. F_k has C(k,2) + 1 of them,
/// so the sum is C(items,3) + items.
LINPROBE_ANYWHERE constexpr u64 coefficients_before(u64 items) {
  return items < 2 ? items : pairs(items) * (items - 2) / 3 + items;
}

/// Names the table D_{m,n}, or F_{m,n} if `confined` is set.
struct TableProblem {
  u64 cells;
  u32 items;
  bool confined;
  /// A parking problem may also ask for this many of the tables just before F_n. Their coefficients
  /// come first in the result.
  u32 earlier_tables = 0;

  [[nodiscard]] u32 first_items() const { return items - earlier_tables; }
  [[nodiscard]] u64 coefficients() const {
    return coefficients_before(items + 1) - coefficients_before(first_items());
  }

  friend bool operator==(const TableProblem&, const TableProblem&) = default;
};

/// Says what is computed at each point x.
enum class PointFormula {
  logarithm,  ///< For r = 1, the coefficient of z^(n+1) in zG'/G.
  power,      ///< For r > 1, the coefficient of z^n in (G(xz)/G(z))^r / r.
  series,     ///< For many parking tables, the whole series zG'/G. Here L is all of G.
};

/// A piece is y^shift times a polynomial that the piece's points determine. A linear piece has the
/// products whose term of H has an order in [first_term, end_term).
struct Piece {
  int first_term;
  int end_term;
  int shift;
};

/// The workspace of one point on the CPU, as offsets in elements; an element has a word for each
/// lane. The first `monomials` elements are the inputs, each of which is a constant times a power
/// of x. Zeros among them pad the series to whole blocks. cpu/tables/series-inl.hpp lists the
/// powers of 2B that the series carry.
struct PointLayout {
  int negated_low;    ///< The terms of 1 - L.
  int derivative;     ///< The terms of zL'.
  int powers;         ///< The powers x^0 to x^order, only for PointFormula::power.
  int high;           ///< The terms of H, each divided by y^shift of its piece.
  int squared_high;   ///< The terms of H that enter H^2, divided by y^(shift/2) of piece 1.
  int monomials;      ///< The end of the inputs.
  int inverse_start;  ///< The first block of 1/L, except for PointFormula::logarithm.
  int first_series;   ///< 1/L or zL'/L, and at the end what the linear pieces multiply by H.
  int second_series;  ///< The taps of the division by L, or the power (L(xz)/L(z))^r.
  int quotient;       ///< The terms of H/L that enter its square.
  int low_windows;    ///< The transformed windows of the division by L.
  int power_windows;  ///< Those of recurrence (2.4), only for PointFormula::power.
  int spectra;        ///< The transformed blocks of the series that is being solved for.
  int size;
};

struct TableShape {
  TableProblem problem;
  PointFormula formula;
  /// The items that the series account for: n, or n - 1 if the table is full. The last item of a
  /// full table only multiplies the result by 1 + x + ... + x^(m-1).
  int items;

  int order;           ///< The power of z whose coefficient is wanted.
  int split;           ///< The highest order in L.
  int block;           ///< The block length B.
  int low_blocks;      ///< The number of blocks that cover L.
  int half_blocks;     ///< The number of blocks that cover the orders up to order / 2.
  int rest_blocks;     ///< The same up to order - split - 1, but at least half_blocks.
  int order_blocks;    ///< The number of blocks that cover the orders up to `order`.
  int coset_size;      ///< The size S of a coset, which is a power of two.
  int cosets;          ///< The number of cosets on which piece 0 is evaluated.
  int high_cosets;     ///< The other pieces are evaluated only on the first so many cosets.
  int joined_rows;     ///< The sum of the pieces has a degree below joined_rows times S.
  int table_cosets;    ///< The number of cosets that determine the whole table.
  int series_columns;  ///< For PointFormula::series, the sum of table_columns(k) over all tables.
  int piece_count;
  Piece pieces[most_pieces];
  PointLayout layout;

  [[nodiscard]] LINPROBE_ANYWHERE u64 points() const { return u64(coset_size) * u64(cosets); }
  /// Returns the fraction of the points at which the pieces with H are evaluated.
  [[nodiscard]] double high_share() const { return static_cast<double>(high_cosets) / cosets; }
  /// Returns how many terms of H enter H^2. H^2 starts at the order 2 (split + 1).
  [[nodiscard]] LINPROBE_ANYWHERE int square_terms() const {
    return greater(order - 2 * split - 1, 0);
  }
  /// Returns how many blocks of taps go through recurrence (2.4), and so how many blocks of its
  /// solution are complete. The linear pieces read more of those than piece 0 does.
  [[nodiscard]] LINPROBE_ANYWHERE int reach_blocks(bool with_high) const {
    return with_high ? rest_blocks : half_blocks;
  }
  /// Returns how many blocks of 1/L PointFormula::logarithm needs. zL' has no constant term, so the
  /// orders below `order` are enough.
  [[nodiscard]] LINPROBE_ANYWHERE int inverse_blocks() const { return divide_up(order, block); }

  [[nodiscard]] LINPROBE_ANYWHERE int piece_cosets(int piece) const {
    return piece == 0 ? cosets : high_cosets;
  }
  /// The CPU's arrays have a row for each of the S points of a coset, and a column for each coset,
  /// padded to row_alignment. The pieces stand side by side in one array.
  [[nodiscard]] LINPROBE_ANYWHERE int piece_columns(int piece) const {
    return round_up(piece_cosets(piece), row_alignment);
  }
  /// Returns the column at which the values of a piece start.
  [[nodiscard]] LINPROBE_ANYWHERE int first_column(int piece) const {
    return piece == 0 ? 0 : piece_columns(0) + (piece - 1) * piece_columns(piece);
  }
  [[nodiscard]] LINPROBE_ANYWHERE int table_columns() const {
    return round_up(table_cosets, row_alignment);
  }
  /// Returns the columns of the parking table with so many items, for PointFormula::series.
  [[nodiscard]] int table_columns(u32 table_items) const {
    return round_up(static_cast<int>(divide_up(pairs(table_items) + 1, u64(coset_size))),
                    row_alignment);
  }
  /// Returns the row length of the array that holds the pieces' values, and later the table's.
  [[nodiscard]] LINPROBE_ANYWHERE int value_columns() const {
    return greater(first_column(piece_count), table_columns());
  }
  /// Returns the row length of the array of coefficients, which has a column for each power of y. A
  /// piece is added to it with its padding, so there is room past joined_rows.
  [[nodiscard]] LINPROBE_ANYWHERE int coefficient_columns() const {
    return round_up(greater(joined_rows + row_alignment, table_cosets), row_alignment);
  }
  [[nodiscard]] u64 value_words() const {
    return u64(coset_size) * u64(greater(value_columns(), series_columns));
  }
  [[nodiscard]] u64 coefficient_words() const {
    return u64(coset_size) * u64(coefficient_columns());
  }
};

/// The splits from `least` to `most` are allowed. From order/3 on, H^3 starts past the order, as
/// the formulas require. At order/2, H^2 does too, so a larger split would gain nothing.
struct SplitRange {
  int least;
  int most;
};
SplitRange possible_splits(const TableProblem& problem);

/// Returns the mean cost of a point, if the fraction `high_share` of the points need H. It may read
/// the shape's split and its counts of blocks, but the cosets and pieces are not yet chosen.
using PointCost = std::function<double(const TableShape&, double high_share)>;

struct SplitChoice {
  int split;
  double cost;  ///< The estimated cost of all points together.
};
SplitChoice cheapest_split(const TableProblem& problem, int block, const PointCost& cost);

TableShape make_table_shape(const TableProblem& problem, int block, int split);
/// This overload chooses the split that needs the least work on a CPU.
TableShape make_table_shape(const TableProblem& problem, int block);

/// Estimates the bytes that the CPU back end holds while it works on one prime.
u64 table_workspace_bytes(const TableShape& shape);

}  // namespace linprobe::kernels
