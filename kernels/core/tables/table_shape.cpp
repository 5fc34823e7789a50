// Chooses the split G = L + H, the pieces, their points, and the workspace of a point.
#include "core/tables/table_shape.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "core/tables/point_work.hpp"

namespace linprobe::kernels {
namespace {

/// A coset is made small enough that there are at least this many. With fewer, rounding up to whole
/// cosets would waste points. With more, the Vandermonde products would cost more.
constexpr u64 least_cosets = 32;

/// Returns the greatest degree in x that a term of G of this order adds to a product. That is
/// C(k,2) in G(z), and C(k,2) + k in the G(xz) of PointFormula::power.
u64 term_degree(const TableShape& shape, int order) {
  return pairs(static_cast<u64>(shape.formula == PointFormula::power ? order + 1 : order));
}

/// Returns the greatest degree of a product of terms of L whose orders add up to `order`. A term's
/// degree is convex in its order, so the product takes the last term of L as often as it can.
u64 low_degree(const TableShape& shape, int order) {
  return u64(order / shape.split) * term_degree(shape, shape.split) +
         term_degree(shape, order % shape.split);
}

struct Degrees {
  u64 least;
  u64 greatest;
  [[nodiscard]] u64 span() const { return greatest - least + 1; }
};

/// Returns the range of degrees of the products whose only term of H has the order `term`.
Degrees linear_degrees(const TableShape& shape, int term) {
  return {pairs(term), term_degree(shape, term) + low_degree(shape, shape.order - term)};
}

/// Returns the range of degrees of the products with two terms of H. The degree is least if both
/// are the first term of H, and greatest if one is that and the other takes all the remaining
/// order.
Degrees square_degrees(const TableShape& shape) {
  if (shape.square_terms() == 0) return {0, 0};
  const int first = shape.split + 1;
  return {2 * pairs(first), term_degree(shape, first) + term_degree(shape, shape.order - first)};
}

/// Shares out the products with H among pieces, so that the degrees of each piece span no more than
/// high_cosets cosets determine. A linear piece takes consecutive terms of H while they fit.
/// Returns false if high_cosets is too small for that.
bool pack_pieces(TableShape& shape) {
  const auto size = static_cast<u64>(shape.coset_size);
  const auto shift_for = [&](Degrees degrees) { return static_cast<int>(degrees.least / size); };
  const auto fits = [&](Degrees degrees, const Piece& piece) {
    return degrees.greatest < u64(piece.shift + shape.high_cosets) * size;
  };
  shape.pieces[square_piece] = {.shift = shift_for(square_degrees(shape))};
  if (!fits(square_degrees(shape), shape.pieces[square_piece])) return false;
  shape.piece_count = first_linear_piece;
  for (int k = shape.split + 1; k <= shape.order; ++k) {
    const Degrees degrees = linear_degrees(shape, k);
    if (k == shape.split + 1 || !fits(degrees, shape.pieces[shape.piece_count - 1])) {
      const Piece piece{k, k, shift_for(degrees)};
      if (shape.piece_count == most_pieces || !fits(degrees, piece)) return false;
      shape.pieces[shape.piece_count++] = piece;
    }
    shape.pieces[shape.piece_count - 1].end_term = k + 1;
  }
  return true;
}

void choose_cosets(TableShape& shape, u64 points) {
  const u64 size =
      std::clamp<u64>(std::bit_floor(points / least_cosets), row_alignment, longest_transform);
  shape.coset_size = static_cast<int>(size);
  shape.cosets = static_cast<int>(divide_up(points, size));
  shape.table_cosets = static_cast<int>(divide_up(pairs(shape.problem.items) + 1, size));
}

void choose_points(TableShape& shape) {
  const TableProblem& problem = shape.problem;
  if (shape.formula == PointFormula::series) {
    choose_cosets(shape, pairs(problem.items) + 1);
    for (u32 n = problem.first_items(); n <= problem.items; ++n) {
      shape.series_columns += shape.table_columns(n);
    }
    return;
  }
  choose_cosets(shape, low_degree(shape, shape.order) + 1);
  shape.high_cosets = divide_up(shape.cosets, 2);
  while (!pack_pieces(shape)) ++shape.high_cosets;
  shape.cosets = std::max(shape.cosets, shape.high_cosets);
  for (int i = 0; i < shape.piece_count; ++i) {
    shape.joined_rows = std::max(shape.joined_rows, shape.pieces[i].shift + shape.piece_cosets(i));
  }
}

PointLayout lay_out(const TableShape& shape) {
  const int block = shape.block;
  const int low = shape.low_blocks * block;
  const int square = round_up(shape.square_terms(), block);
  const bool logarithm = shape.formula == PointFormula::logarithm;
  const bool power = shape.formula == PointFormula::power;
  const int series = (logarithm ? shape.inverse_blocks() : shape.order_blocks) * block;
  int next = 0;
  const auto take = [&next](int count) { return (next += count) - count; };
  PointLayout layout{};
  layout.negated_low = take(logarithm ? low + block : low);
  layout.derivative = take(low);
  layout.powers = take(power ? shape.order + 1 : 0);
  layout.high = take(shape.order - shape.split);
  layout.squared_high = take(square);
  layout.monomials = next;
  if (logarithm) {
    layout.first_series = take(series);
    layout.second_series = take(low + block);
    layout.quotient = take(square);
  } else {
    layout.inverse_start = take(block);
    layout.first_series = take(series);
    layout.second_series = take(power ? series : 0);
    layout.quotient = take(square);
  }
  layout.low_windows = take(2 * (low + (logarithm ? 2 : 1) * block));
  layout.power_windows = take(power ? (shape.rest_blocks + 1) * 2 * block : 0);
  layout.spectra = take(2 * series);
  layout.size = next;
  return layout;
}

/// Returns the part of a shape that does not depend on the split.
TableShape outline(const TableProblem& problem) {
  TableShape shape{};
  shape.problem = problem;
  shape.items = static_cast<int>(std::min<u64>(problem.items, problem.cells - 1));
  const bool parking = shape.items == 0 || problem.cells - shape.items == 1;
  shape.formula = parking ? PointFormula::logarithm : PointFormula::power;
  if (problem.earlier_tables > 0) shape.formula = PointFormula::series;
  shape.order = parking ? shape.items + 1 : shape.items;
  return shape;
}

TableShape cut_into_blocks(TableShape shape, int block, int split) {
  shape.split = split;
  shape.block = block;
  shape.low_blocks = divide_up(split + 1, block);
  shape.half_blocks = divide_up(shape.order / 2 + 1, block);
  shape.rest_blocks = std::max(shape.half_blocks, divide_up(shape.order - split, block));
  shape.order_blocks = divide_up(shape.order + 1, block);
  return shape;
}

/// Estimates the cost of all points for a split, without packing its pieces.
double estimated_cost(const TableShape& shape, const PointCost& cost) {
  if (shape.formula == PointFormula::series) return double(pairs(shape.items) + 1) * cost(shape, 0);
  // A linear piece has several terms of H, so it needs about this many times the points that the
  // widest term needs alone.
  constexpr double packing = 1.08;
  const auto points = static_cast<double>(low_degree(shape, shape.order) + 1);
  const auto linear = static_cast<double>(linear_degrees(shape, shape.split + 1).span());
  const auto square = static_cast<double>(square_degrees(shape).span());
  const double high_share = std::min(std::max(packing * linear, square) / points, 1.0);
  return points * cost(shape, high_share);
}

}  // namespace

SplitRange possible_splits(const TableProblem& problem) {
  const int order = outline(problem).order;
  if (problem.earlier_tables > 0) return {order, order};
  return {std::max(order / 3, 1), std::max(order / 2, 1)};
}

TableShape make_table_shape(const TableProblem& problem, int block, int split) {
  TableShape shape = cut_into_blocks(outline(problem), block, split);
  choose_points(shape);
  shape.layout = lay_out(shape);
  return shape;
}

SplitChoice cheapest_split(const TableProblem& problem, int block, const PointCost& cost) {
  const auto [least, most] = possible_splits(problem);
  SplitChoice best{least, std::numeric_limits<double>::infinity()};
  for (int split = least; split <= most; ++split) {
    const double total = estimated_cost(cut_into_blocks(outline(problem), block, split), cost);
    if (total < best.cost) best = {split, total};
  }
  return best;
}

TableShape make_table_shape(const TableProblem& problem, int block) {
  const auto cost = [](const TableShape& shape, double high_share) {
    return point_work(shape, high_share).cost();
  };
  return make_table_shape(problem, block, cheapest_split(problem, block, cost).split);
}

u64 table_workspace_bytes(const TableShape& shape) {
  const auto columns = static_cast<u64>(shape.coefficient_columns());
  const auto piece = static_cast<u64>(shape.piece_columns(0));
  const u64 matrices = 2 * columns * columns + 2 * piece * piece;
  return sizeof(u32) * (shape.value_words() + shape.coefficient_words() + matrices +
                        shape.problem.coefficients() + u64(shape.layout.size) * row_alignment);
}

}  // namespace linprobe::kernels
