// Computes the pieces of (x-1)^n F_{m,n}(x) / (r n!) at one point x in each lane.
// core/tables/table_shape.hpp has the notation, and docs/algorithms.md derives the formulas. With
// h = H/L, they are:
//
//   For r = 1 and N = n + 1:
//     piece 0         [z^N] zL'/L
//     linear pieces   N [z^N] H/L, shared out by the terms of H
//     piece 1         -N/2 [z^N] h^2
//   For r > 1, U = (L(xz)/L(z))^r and a = h(xz) - h(z):
//     piece 0         [z^n] U / r
//     linear pieces   [z^n] H (x^n U(z/x) - U(z)) / L(z), shared out by the terms of H
//     piece 1         [z^n] U a ((r - 1) a / 2 - h)
//
// A product of convolution-inl.hpp is c = 2B times too large, and a quotient or the solution of a
// recurrence is c times too small. No pass is spent on correcting that. Instead
// PrimeTables::add_monomials() scales the inputs, so that the factors cancel in each piece. A
// change to the steps here must keep this account true:
//
//   For r = 1, the inputs are c^2 zL', c^2 N H for the linear pieces, and c H for piece 1.
//     first_series    1 / (c^2 L); its sums of products with c^2 zL' and c^2 N H are exact
//     second_series   K / c, the taps of invert_low()
//     quotient        h, as the product of c H and 1 / (c^2 L)
//   For r > 1, the inputs are c zL', c^2 H for the linear pieces, and c H for piece 1.
//     first_series    zL'/L, then the taps of (2.4), then U a, and last
//                     (x^n U(z/x) - U(z)) / (c^2 L), whose sums of products with c^2 H are exact
//     second_series   U / c, which is why piece 0 is multiplied by c at the end
//     quotient        h, then (r - 1) a / 2 - h
#if defined(LINPROBE_SERIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_SERIES_INL
#undef LINPROBE_SERIES_INL
#else
#define LINPROBE_SERIES_INL
#endif

#include "cpu/tables/convolution-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// The values of piece 0 and piece 1.
struct PieceValues {
  Word without_high;
  Word with_square;
};

/// The work at one point, in a workspace that PointLayout describes and whose monomials are set. If
/// `with_high` is false, only piece 0 is computed.
template <int block>
class PointSeries {
 public:
  LINPROBE_KERNEL PointSeries(const BlockOperations<block>& operations, const TableShape& shape,
                              const PrimeView& tables, u32* work, bool with_high)
      : operations_(operations),
        shape_(shape),
        tables_(tables),
        work_(work),
        with_high_(with_high),
        blocks_(shape.reach_blocks(with_high)) {}

  /// Returns pieces 0 and 1, and leaves in first_series the series that emit_pieces() multiplies by
  /// H for the linear pieces. For PointFormula::series, it only leaves zG'/G there.
  LINPROBE_KERNEL PieceValues evaluate() const {
    if (shape_.formula == PointFormula::logarithm) return logarithm();
    const Divisor low = prepare_divisor();
    const Spectra spectra{at(layout().spectra), shape_.order_blocks};
    divide_online(operations_, at(layout().first_series), shape_.order + 1, at(layout().derivative),
                  shape_.low_blocks, low, spectra);
    return shape_.formula == PointFormula::power ? power(low, spectra) : PieceValues{};
  }

 private:
  /// Computes the pieces for one empty cell.
  LINPROBE_KERNEL PieceValues logarithm() const {
    const Spectra spectra{at(layout().spectra), shape_.inverse_blocks()};
    u32* inverse = at(layout().first_series);
    u32* quotient = at(layout().quotient);
    invert_low(inverse, spectra);
    PieceValues values{operations_.dot(at(layout().derivative + 1),
                                       element(inverse, shape_.order - 1), shape_.split),
                       Lanes::splat(0)};
    if (const int terms = square_terms(); terms > 0) {
      transform_windows(operations_, at(layout().squared_high), low_windows(), 0, square_blocks());
      multiply_blocks(operations_, quotient, low_windows(), spectra, 0, square_blocks());
      const Word square = operations_.dot(quotient, element(quotient, terms - 1), terms);
      values.with_square = field().scale(square, tables_.square_factor);
    }
    return values;
  }

  /// Computes the pieces for several empty cells, given zL'/L in first_series.
  ///
  /// U solves recurrence (2.4) in the form j U_j = r sum a_k U_{j-k}, whose taps are
  /// a_k = (x^k - 1) [z^k] zL'/L. Only the taps below `length` go through the recurrence. The later
  /// ones are past order n/2, so no product of two of them reaches order n, and they add just the
  /// sum of (a_k / k) U_{n-k} to U_n / r. The weight of term n is 1/n and not r/n, which gives U_n
  /// / r without a division by r.
  LINPROBE_KERNEL PieceValues power(Divisor low, Spectra spectra) const {
    const int n = shape_.order;
    const int length = blocks_ * block;
    const Spectra windows{at(layout().power_windows), blocks_ + 1};
    u32* series = at(layout().first_series);
    u32* power = at(layout().second_series);
    divide_online(operations_, at(layout().quotient), square_terms(), at(layout().squared_high),
                  square_blocks(), low, spectra);

    // Below `length` the series becomes the taps a_k. From there on it is divided by k, which makes
    // it the terms of ln L.
    times_powers_less_one(series, series, lesser(length, n + 1), 0, 1);
    operations_.each(n + 1 - length, [=, f = field(), reciprocals = tables_.reciprocals](int i) {
      u32* term = element(series, length + i);
      Lanes::store(term, f.scale(Lanes::load(term), reciprocals[length + i]));
    });
    transform_windows(operations_, series, windows, 1, shape_.order_blocks);
    solve_online(operations_, power, n + 1, series, windows, tables_.weights, spectra);
    // power_with_square() needs the first block's spectrum, which solve_online() skips if it is
    // last.
    if (shape_.order_blocks == 1) operations_.template transform<Half::lower>(power, spectra, 0);

    // Term j of U is multiplied by x^(n-j) - 1. That gives the dividend of the linear pieces, and
    // it also supplies the factor x^k - 1 that the later taps still lack.
    times_powers_less_one(power, power, lesser(length, n), n, -1);
    // `lower` is term n of the recurrence, times x^0, and `upper` is what the later taps add.
    const Word lower = operations_.dot(element(power, n), at(layout().powers), 1);
    const Word upper = operations_.dot(power, element(series, n), n + 1 - length);
    const PieceValues values{times_twice_block(field().add(lower, upper)),
                             power_with_square(series, windows, spectra)};
    if (with_high_)
      divide_online(operations_, series, n - shape_.split, power, blocks_, low, spectra);
    return values;
  }

  LINPROBE_KERNEL const PointLayout& layout() const { return shape_.layout; }
  LINPROBE_KERNEL const Field& field() const { return operations_.field; }
  LINPROBE_KERNEL u32* at(int offset) const { return element(work_, offset); }
  LINPROBE_KERNEL int square_terms() const { return with_high_ ? shape_.square_terms() : 0; }
  LINPROBE_KERNEL int square_blocks() const { return divide_up(square_terms(), block); }
  LINPROBE_KERNEL Spectra low_windows() const {
    return {at(layout().low_windows), shape_.low_blocks + 1};
  }
  LINPROBE_KERNEL Word times_twice_block(Word a) const {
    return field().scale(a, tables_.twice_block);
  }

  /// Sets to[i] = from[i] (x^(first + i step) - 1) for each i < count.
  LINPROBE_KERNEL void times_powers_less_one(u32* to, const u32* from, int count, int first,
                                             int step) const {
    operations_.each(count, [=, f = field(), powers = at(layout().powers + first)](int i) {
      const Word factor = f.subtract(Lanes::load(element(powers, i * step)), f.one);
      Lanes::store(element(to, i), f.multiply(Lanes::load(element(from, i)), factor));
    });
  }

  /// Transforms the windows of 1 - L, and finds the first block of 1 / (2B L).
  LINPROBE_KERNEL Divisor prepare_divisor() const {
    const u32* taps = at(layout().negated_low);
    u32* inverse = at(layout().inverse_start);
    transform_windows(operations_, taps, low_windows(), 1, shape_.order_blocks);
    solve_online(operations_, inverse, block, taps, {}, tables_.ones, {});
    return {low_windows(), inverse};
  }

  /// Writes 1 / (4B^2 L) to `inverse`, and the transforms of all its blocks but the last to
  /// `spectra`.
  ///
  /// Let E be the first block of 1/L. Then L E = 1 - K, where K starts at order B. So in
  /// 1/L = E + K/L no term depends on another of the same block, and each later block is just one
  /// sum of products with the windows of K. The first block of K's place in the workspace stays
  /// zero.
  LINPROBE_KERNEL void invert_low(u32* inverse, Spectra spectra) const {
    const u32* negated_low = at(layout().negated_low);
    u32* taps = at(layout().second_series);
    const int windows = lesser(shape_.low_blocks + 2, spectra.slots);
    solve_online(operations_, inverse, block, negated_low, {}, tables_.ones, {});
    operations_.template transform<Half::lower>(inverse, spectra, 0);
    const int tap_blocks = lesser(shape_.low_blocks + 1, windows);
    if constexpr (block <= longest_direct_block) {
      for (int t = 1; t < tap_blocks; ++t)
        operations_.multiply_across(element(taps, t * block), inverse,
                                    element(negated_low, t * block));
    } else {
      transform_windows(operations_, negated_low, low_windows(), 1, windows);
      for (int t = 1; t < tap_blocks; ++t)
        operations_.multiply(element(taps, t * block), low_windows(), spectra, t, 0, 1);
    }
    const Spectra tap_windows{at(layout().low_windows), shape_.low_blocks + 2};
    transform_windows(operations_, taps, tap_windows, 1, windows);
    for (int t = 1; t < spectra.slots; ++t) {
      if (t > 1)
        operations_.template transform<Half::lower>(element(inverse, (t - 1) * block), spectra,
                                                    t - 1);
      operations_.multiply(element(inverse, t * block), tap_windows, spectra, t,
                           greater(0, t + 1 - tap_windows.slots), t);
    }
  }

  /// Returns piece 1 for several empty cells. `power` has the spectra of U / 2B, and the
  /// workspace's quotient has h. It overwrites that quotient, `scratch` and `windows`.
  LINPROBE_KERNEL Word power_with_square(u32* scratch, Spectra windows, Spectra power) const {
    const int terms = square_terms();
    if (terms == 0) return Lanes::splat(0);
    u32* quotient = at(layout().quotient);
    times_powers_less_one(scratch, quotient, terms, shape_.split + 1, 1);
    operations_.each(terms, [=, f = field(), factor = tables_.square_factor](int i) {
      const Word scaled = f.scale(Lanes::load(element(scratch, i)), factor);
      Lanes::store(element(quotient, i), f.subtract(scaled, Lanes::load(element(quotient, i))));
    });
    transform_windows(operations_, scratch, windows, 0, square_blocks());
    multiply_blocks(operations_, scratch, windows, power, 0, square_blocks());
    return operations_.dot(quotient, element(scratch, terms - 1), terms);
  }

  const BlockOperations<block>& operations_;
  const TableShape& shape_;
  const PrimeView& tables_;
  u32* work_;
  bool with_high_;
  int blocks_;  ///< The number of blocks of taps that go through recurrence (2.4).
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
