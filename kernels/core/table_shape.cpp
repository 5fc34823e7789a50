#include "core/table_shape.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace linprobe::kernels {
namespace {

// Fewer cosets waste points on rounding up; more make the Vandermonde products dear.
constexpr u64 least_cosets = 40;

/// The degree in x of a product of terms of G, in which one term has the given order.
u64 term_degree(const TableShape& shape, int order) {
  return pairs(static_cast<u64>(shape.parking ? order : order + 1));
}

/// Packs the terms of H into pieces that the points determine; false if there are too few points.
bool pack_pieces(TableShape& shape) {
  const auto size = static_cast<u64>(shape.coset_size);
  shape.piece_count = 1;
  shape.pieces[0] = {};
  for (int k = shape.split + 1; k <= shape.order; ++k) {
    const u64 top = term_degree(shape, k) + term_degree(shape, shape.order - k);
    const auto fits = [&](const Piece& piece) { return top < piece.shift * size + shape.points(); };
    if (shape.piece_count == 1 || !fits(shape.pieces[shape.piece_count - 1])) {
      const Piece piece{k, k, static_cast<int>(pairs(k) / size)};
      if (shape.piece_count == most_pieces || !fits(piece)) return false;
      shape.pieces[shape.piece_count++] = piece;
    }
    shape.pieces[shape.piece_count - 1].end_term = k + 1;
  }
  return true;
}

void choose_points(TableShape& shape) {
  const u64 needed = 2 * term_degree(shape, shape.split) + 2;
  const u64 size =
      std::clamp<u64>(std::bit_floor(needed / least_cosets), row_alignment, longest_transform);
  shape.coset_size = static_cast<int>(size);
  shape.cosets = static_cast<int>(divide_up(needed, size));
  while (!pack_pieces(shape)) ++shape.cosets;
  shape.joined_rows = shape.pieces[shape.piece_count - 1].shift + shape.cosets;
  shape.table_cosets = static_cast<int>(divide_up(shape.coefficients(), size));
}

PointLayout lay_out(const TableShape& shape) {
  const int block = shape.block;
  const int low = shape.low_blocks * block;
  const int series_blocks = shape.parking ? shape.low_blocks : shape.order_blocks;
  int next = 0;
  const auto take = [&next](int count) { return (next += count) - count; };
  PointLayout layout{};
  layout.negated_low = take(low);
  layout.derivative = take(low);
  layout.high = take(shape.order - shape.split);
  layout.powers = take(shape.parking ? 0 : shape.order + 1);
  layout.monomials = next;
  layout.first_series = take((shape.parking ? 2 : 1) * series_blocks * block);
  layout.second_series = take(series_blocks * block);
  layout.low_windows = take((shape.low_blocks + 1) * 2 * block);
  layout.power_windows = take(shape.parking ? 0 : (shape.low_blocks + 1) * 2 * block);
  layout.spectra = take(series_blocks * 2 * block);
  layout.size = next;
  return layout;
}

}  // namespace

TableShape make_table_shape(const TableProblem& problem, int block) {
  TableShape shape{};
  shape.problem = problem;
  shape.items = static_cast<int>(std::min<u64>(problem.items, problem.cells - 1));
  shape.parking = shape.items == 0 || problem.cells - shape.items == 1;
  shape.order = shape.parking ? shape.items + 1 : shape.items;
  shape.split = shape.order / 2;
  shape.block = block;
  shape.low_blocks = divide_up(shape.split + 1, block);
  shape.order_blocks = divide_up(shape.order + 1, block);
  choose_points(shape);
  shape.layout = lay_out(shape);
  return shape;
}

PointWork point_work(const TableShape& shape) {
  const double block = shape.block;
  const double low = shape.low_blocks;
  const double all = shape.order_blocks;
  const double transforms = shape.parking ? 6 * low - 1 : 4 * all + 4 * low - 6;
  const double block_pairs =
      shape.parking ? 1.5 * low * low + 0.5 * low : 2 * all * low - 0.5 * low * low - 1.5 * low;
  const double solves = shape.parking ? low : 2 * all + low;
  return {std::max(transforms, 0.0) * block * std::log2(2 * block),
          block_pairs * 2 * block + solves * block * (block - 1) / 2 + shape.order};
}

u64 table_workspace_bytes(const TableShape& shape) {
  const auto columns = static_cast<u64>(shape.coefficient_columns());
  const u64 matrices = 2 * columns * columns + u64(shape.cosets) * u64(shape.piece_columns());
  return sizeof(u32) * (shape.value_words() + shape.coefficient_words() + matrices +
                        shape.coefficients() + u64(shape.layout.size) * row_alignment);
}

}  // namespace linprobe::kernels
