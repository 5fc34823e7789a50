// Chooses a point's threads, the split and the batches of points for one GPU.
#include "cuda/tables/plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

namespace linprobe::kernels::gpu {
namespace {

int square_blocks(const TableShape& shape) { return divide_up(shape.square_terms(), shape.block); }

/// Counts the operations of a point kernel on whole blocks. The counts only steer the choice of a
/// shape and the size of a launch, so no result depends on them.
struct BlockCounts {
  int transforms = 0;
  int filter_steps = 0;
  int products = 0;  ///< Term-by-term products of two spectra or two blocks.

  /// Adds the cost of Point::load_divisor().
  void divisor(const TableShape& shape) {
    transforms += round_up(shape.low_blocks + 1, 2);
    products += 2 * (shape.low_blocks + 1);
  }
  /// Adds the cost of Filter::divide() and Filter::extend(), for a quotient of `blocks` blocks.
  void quotient(int dividend_blocks, int blocks) {
    transforms += dividend_blocks + 2 * blocks;
    filter_steps += blocks;
    products += dividend_blocks;
  }
};

BlockCounts count_blocks(const TableShape& shape, bool with_high) {
  const int square = with_high ? square_blocks(shape) : 0;
  const int high = with_high ? divide_up(shape.order - shape.split, shape.block) : 0;
  // Every kernel starts with the window of 1/L, Point::form_divisor() and its monomials.
  BlockCounts counts{1 + 2 * shape.low_blocks, 0, 4 * shape.low_blocks + high + square};
  counts.divisor(shape);
  counts.quotient(square, square);
  counts.quotient(shape.formula == PointFormula::logarithm ? 0 : shape.low_blocks + 1,
                  shape.order_blocks);
  if (shape.formula != PointFormula::power) return counts;
  // The recurrence has its taps' windows, two more windows, and six transforms for each later
  // block.
  counts.transforms += round_up(shape.reach_blocks(with_high), 2) + 6 * shape.order_blocks - 4;
  counts.filter_steps += shape.order_blocks;
  counts.products += 8 * shape.order_blocks + 2 * high;
  if (!with_high) return counts;
  counts.quotient(square, square);
  counts.divisor(shape);
  counts.quotient(high, high);
  return counts;
}

/// The main series has order_blocks blocks. That is at most rest_blocks + low_blocks, so it ends
/// before `quotient`.
SharedLayout lay_out_shared(const TableShape& shape) {
  const int block = shape.block;
  if (shape.formula != PointFormula::power) return {.size = shape.order_blocks * block};
  SharedLayout layout{.spare = shape.rest_blocks * block};
  layout.quotient = layout.spare + shape.low_blocks * block;
  layout.scratch = layout.quotient + square_blocks(shape) * block;
  layout.size = layout.scratch + block;
  layout.divisor = keeps_divisor(block) ? layout.size : layout.spare;
  if (keeps_divisor(block)) layout.size += shape.low_blocks * block;
  return layout;
}

/// Tells whether every set of windows fits in a Filter, and the series in a block's shared memory.
bool fits_device(const TableShape& shape, const DeviceLimits& limits) {
  const int divisor_windows = std::min(shape.low_blocks + 1, shape.order_blocks - 1);
  const int tap_windows = shape.formula == PointFormula::power ? shape.rest_blocks : 0;
  return std::max({divisor_windows, tap_windows, square_blocks(shape)}) <= tuning::filter_windows &&
         sizeof(u32) * lay_out_shared(shape).size + fixed_point_bytes(shape.block) <=
             limits.shared_bytes_per_block;
}

TableShape cheapest_shape(const TableProblem& problem, const DeviceLimits& limits) {
  const auto cost = [&](const TableShape& shape, double high_share) {
    return fits_device(shape, limits) ? instructions_of(device_point_work(shape, high_share))
                                      : HUGE_VAL;
  };
  const int most = problem.earlier_tables > 0 ? most_series_threads : most_point_threads;
  std::optional<SplitChoice> best;
  int best_threads = 0;
  for (int threads = std::min(limits.least_point_threads, most); threads <= most; threads *= 2) {
    const SplitChoice choice = cheapest_split(problem, threads, cost);
    if (choice.cost >= (best ? best->cost : HUGE_VAL)) continue;
    best = choice;
    best_threads = threads;
  }
  if (!best) throw std::runtime_error("a point of this table does not fit a block of the device");
  return make_table_shape(problem, best_threads, best->split);
}

MonomialLayout lay_out_monomials(const TableShape& shape) {
  int next = 0;
  const auto take = [&](int count) {
    return std::exchange(next, next + round_up(count, shape.block));
  };
  MonomialLayout layout{};
  layout.negated_low = take(shape.split + 1);
  layout.derivative = take(shape.split + 1);
  layout.high = take(shape.order - shape.split);
  layout.squared_high = take(shape.square_terms());
  layout.powers = take(shape.formula == PointFormula::power ? shape.order + shape.block : 0);
  // Point::for_each_monomial() may load this far past the last monomial that it uses.
  layout.count = next + (tuning::monomials_at_once - 1) * shape.block;
  return layout;
}

/// Adds a matrix to the plan, unless an equal interpolation is there already. Returns its offset.
u64 add_matrix(TablePlan& plan, u32 rows, u32 columns, bool interpolates) {
  for (const Matrix& matrix : plan.matrices) {
    if (interpolates && matrix.interpolates && matrix.rows == rows) return matrix.entries;
  }
  const Matrix& matrix =
      plan.matrices.emplace_back(Matrix{plan.matrix_words, rows, columns, interpolates});
  plan.matrix_words += u64{matrix.padded_rows()} * matrix.stride();
  return matrix.entries;
}

/// Adds a sheet that is interpolated from so many cosets, and makes room for it in both buffers.
void add_sheet(TablePlan& plan, u32 cosets, u32 product_count, u32 items) {
  const u32 points = cosets << plan.coset_bits();
  plan.sheets.push_back({plan.value_words, add_matrix(plan, cosets, cosets, true),
                         plan.product_words, points, product_count, items});
  plan.value_words += points;
  plan.product_words += product_count;
}

/// Adds a sheet for each parking table. Its cosets are rounded up, so that tables of about the same
/// size share a matrix.
void add_series_sheets(TablePlan& plan) {
  const TableShape& shape = plan.shape;
  for (u32 n = shape.problem.first_items(); n <= shape.problem.items; ++n) {
    const u32 coefficients = pairs(n) + 1;
    const u32 cosets =
        round_up<u32>(divide_up<u32>(coefficients, shape.coset_size), tuning::product_band);
    add_sheet(plan, std::min<u32>(cosets, shape.cosets), coefficients, n);
  }
}

void add_piece_sheets(TablePlan& plan) {
  const TableShape& shape = plan.shape;
  const auto words = [&](int rows) { return u32(rows) << plan.coset_bits(); };
  for (int i = 0; i < shape.piece_count; ++i)
    add_sheet(plan, shape.piece_cosets(i), words(shape.piece_cosets(i)), 0);
  plan.joined = {.matrix = add_matrix(plan, shape.table_cosets, shape.joined_rows, false),
                 .value_count = words(shape.joined_rows),
                 .product_count = words(shape.table_cosets)};
  plan.table = {.matrix = add_matrix(plan, shape.table_cosets, shape.table_cosets, true),
                .value_count = words(shape.table_cosets),
                .product_count = static_cast<u32>(shape.problem.coefficients()),
                .items = shape.problem.items};
  plan.value_words =
      std::max<u64>({plan.value_words, plan.joined.value_count, plan.table.product_count});
  plan.product_words = std::max<u64>(plan.product_words, plan.table.value_count);
}

}  // namespace

int TablePlan::coset_bits() const { return std::countr_zero(u32(shape.coset_size)); }

int TablePlan::column_bits() const {
  return std::min(coset_bits(), std::countr_zero(u32{tuning::monomial_columns}));
}

u64 TablePlan::fixed_bytes() const {
  // This is a generous allowance for PrimeConstants. Its terms are the roots of unity; the
  // monomials' factors, exponents and steps, with the reciprocals; the twiddles and the first
  // blocks' weights; and what each coset and each sheet needs.
  const u64 constant_words = 2 * longest_transform + 4 * monomials.count + 32 * shape.block +
                             16 * (shape.table_cosets + sheets.size());
  const u64 column_words = u64(monomials.count) * (tuning::monomial_columns + 1);
  return sizeof(u32) * (value_words + product_words + matrix_words + column_words + constant_words);
}

u64 TablePlan::bytes_per_point() const {
  return sizeof(u32) *
         (u64(first_block_series) * shape.block + (monomials.count >> column_bits()) + 1);
}

PointWork device_point_work(const TableShape& shape, double high_share) {
  PointWork work;
  for (const bool with_high : {false, true}) {
    const BlockCounts counts = count_blocks(shape, with_high);
    const double terms = (with_high ? high_share : 1 - high_share) * shape.block;
    work.butterflies += terms * counts.transforms * std::log2(shape.block);
    work.products += terms * counts.products;
    work.reductions += terms * counts.filter_steps * 2;
    work.multiply_adds += terms * counts.filter_steps * 2 * tuning::filter_windows;
  }
  // Each pass of first_blocks.cu has one product for each pair of terms.
  work.multiply_adds +=
      (shape.formula == PointFormula::power ? first_block_passes : 1) * double(pairs(shape.block));
  return work;
}

double instructions_of(const PointWork& work) {
  // These are rough counts of the instructions that one thread spends on each operation.
  constexpr double butterfly = 10;
  constexpr double product = 8;
  constexpr double reduction = 6;
  constexpr double multiply_add = 1.1;
  return (butterfly * work.butterflies + product * work.products + reduction * work.reductions +
          multiply_add * work.multiply_adds) /
         warp_threads;
}

TablePlan plan_table(const TableProblem& problem, const DeviceLimits& limits) {
  const TableShape shape = cheapest_shape(problem, limits);
  TablePlan plan{shape, lay_out_monomials(shape), lay_out_shared(shape),
                 1 + (shape.formula == PointFormula::power ? inverse_power : inverse_low)};
  if (shape.formula == PointFormula::series) {
    add_series_sheets(plan);
  } else {
    add_piece_sheets(plan);
  }
  return plan;
}

}  // namespace linprobe::kernels::gpu
