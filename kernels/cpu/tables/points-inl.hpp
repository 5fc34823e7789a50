// Evaluates every piece at the points of one prime, and stores the values for
// interpolation-inl.hpp.
//
// Each lane takes one S-th root of unity u, and goes through the points c u, c^2 u, c^3 u, ..., one
// in each coset, where c is a primitive root. Every input of the series is a constant times x^e, so
// the step to the next coset only multiplies it by c^e, which is the same in all lanes.
#if defined(LINPROBE_POINTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_POINTS_INL
#undef LINPROBE_POINTS_INL
#else
#define LINPROBE_POINTS_INL
#endif

#include "cpu/tables/series-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Sets the monomials for the point c `root` of the first coset, and clears the series after them.
template <int block>
LINPROBE_KERNEL void start_monomials(const BlockOperations<block>& operations,
                                     const PointLayout& layout, const PrimeView& tables, Word root,
                                     u32* work) {
  // The root's order divides 16^3, so a power of it is the product of three entries of a small
  // table, one for each hexadecimal digit of the exponent. The table borrows the place of the
  // windows.
  constexpr int radix = 16;
  constexpr int digits = 3;
  static_assert(longest_transform == radix * radix * radix && digits * radix <= 4 * block);
  const Field field = operations.field;
  u32* powers = element(work, layout.low_windows);
  operations.each(digits * radix, [=](int i) {
    Lanes::store(element(powers, i), field.power(root, i % radix << (4 * (i / radix))));
  });
  operations.each(layout.low_windows, [=, &tables](int i) {
    Word value = Lanes::splat(0);
    if (i < layout.monomials) {
      value = Lanes::splat(tables.monomial_factors[i]);
      u32 exponent = tables.monomial_exponents[i];
      for (int digit = 0; digit < digits; ++digit, exponent /= radix) {
        const int entry = digit * radix + static_cast<int>(exponent % radix);
        value = field.multiply(value, Lanes::load(element(powers, entry)));
      }
    }
    Lanes::store(element(work, i), value);
  });
}

/// Stores pieces 0 and 1, and computes and stores the linear pieces. `to` is the place of piece 0
/// for the first lane, and each further lane has the next row.
template <int block>
LINPROBE_KERNEL void emit_pieces(const BlockOperations<block>& operations, const TableShape& shape,
                                 const PieceValues& values, const u32* work, bool with_high,
                                 u32* to) {
  const int stride = shape.value_columns();
  operations.emit(to, stride, values.without_high);
  if (!with_high) return;
  operations.emit(to + shape.first_column(square_piece), stride, values.with_square);
  for (int i = first_linear_piece; i < shape.piece_count; ++i) {
    const Piece piece = shape.pieces[i];
    operations.emit(
        to + shape.first_column(i), stride,
        operations.dot(element(work, shape.layout.high + piece.first_term - shape.split - 1),
                       element(work, shape.layout.first_series + shape.order - piece.first_term),
                       piece.end_term - piece.first_term));
  }
}

/// Stores term n + 1 of zG'/G as a value of the parking table n, for each table that has a column
/// for this coset. The tables' arrays follow each other in `values`.
template <int block>
LINPROBE_KERNEL void emit_series(const BlockOperations<block>& operations, const TableShape& shape,
                                 const PrimeView& tables, const u32* series, int first_root,
                                 int coset, u32* values) {
  const int count = static_cast<int>(shape.problem.earlier_tables) + 1;
  const u32* terms = element(series, shape.order + 1 - count);
  operations.each(count, [=, before = tables.series_columns, rows = u64(shape.coset_size)](int i) {
    const int stride = static_cast<int>(before[i + 1] - before[i]);
    if (coset >= stride) return;
    u32* to = values + before[i] * rows + u64(first_root) * u64(stride) + coset;
    for (int lane = 0; lane < Lanes::width; ++lane)
      to[std::ptrdiff_t{lane} * stride] = element(terms, i)[lane];
  });
}

/// Evaluates every piece in every coset, at the roots from number `first_root` on, one in each
/// lane. `work` is this thread's workspace, as PointLayout describes it.
template <int block>
HWY_NOINLINE void evaluate_points(const TableShape& shape, const PrimeView& tables, int first_root,
                                  u32* work, u32* values, const StopFlag& stop) {
  const BlockOperations<block> operations(tables, stop);
  const PointLayout& layout = shape.layout;
  const Field field = operations.field;
  const int cosets = shape.cosets;
  start_monomials(operations, layout, tables, Lanes::load(tables.unit_roots + first_root), work);
  for (int coset = 0; coset < cosets && !operations.stopped(); ++coset) {
    const bool with_high = coset < shape.high_cosets;
    const auto pieces = PointSeries<block>(operations, shape, tables, work, with_high).evaluate();
    if (shape.formula == PointFormula::series) {
      emit_series(operations, shape, tables, element(work, layout.first_series), first_root, coset,
                  values);
    } else {
      emit_pieces(operations, shape, pieces, work, with_high,
                  values + std::ptrdiff_t{first_root} * shape.value_columns() + coset);
    }
    const Twiddle* steps = tables.steps;
    operations.each(with_high ? layout.monomials : layout.high, [=](int i) {
      Lanes::store(element(work, i), field.scale(Lanes::load(element(work, i)), steps[i]));
    });
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
