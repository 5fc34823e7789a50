// The pieces of (x-1)^n F_{m,n}(x) / (r n!) at one point x, where r = m - n.
//
// G = L + H, where L ends past order n/3. So H^3 is past order n, and the parts without H, with H
// and with H^2 each span about a third of the degrees in x. docs/algorithms.md has the identities.
#if defined(LINPROBE_SERIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_SERIES_INL
#undef LINPROBE_SERIES_INL
#else
#define LINPROBE_SERIES_INL
#endif

#include "cpu/tables/convolution-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

struct PieceValues {
  Word without_high;
  Word with_square;
};

/// The work at one point. Only the first `high_cosets` cosets need the parts with H.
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

  /// Pieces 0 and 1. The linear pieces are sums of H times the series that this leaves first.
  LINPROBE_KERNEL PieceValues evaluate() const {
    if (shape_.formula == PointFormula::logarithm) return logarithm();
    const Divisor low = prepare_divisor();
    const Spectra spectra{at(layout().spectra), shape_.order_blocks};
    divide_online(operations_, at(layout().first_series), shape_.order + 1, at(layout().derivative),
                  shape_.low_blocks, low, spectra);
    return shape_.formula == PointFormula::power ? power(low, spectra) : PieceValues{};
  }

 private:
  /// [z^order] of z d/dz (ln L - H^2 / 2L^2). Leaves 1/L in the first series.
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

  /// With U = (L(xz)/L(z))^r, the first value is [z^n] U / r. Finds zL'/L in the first series,
  /// and leaves (x^n U(z/x) - U(z)) / L(z) there if H is wanted.
  LINPROBE_KERNEL PieceValues power(Divisor low, Spectra spectra) const {
    const int n = shape_.order;
    const int length = blocks_ * block;
    const Spectra windows{at(layout().power_windows), blocks_ + 1};
    u32* series = at(layout().first_series);
    u32* power = at(layout().second_series);
    divide_online(operations_, at(layout().quotient), square_terms(), at(layout().squared_high),
                  square_blocks(), low, spectra);

    // From zL'/L: below `length` the taps of recurrence (2.4), and from there on ln L, which is
    // past order n/2 and so enters U linearly.
    times_powers_less_one(series, series, lesser(length, n + 1), 0, 1);
    operations_.each(n + 1 - length, [=, f = field(), reciprocals = tables_.reciprocals](int i) {
      u32* term = element(series, length + i);
      Lanes::store(term, f.scale(Lanes::load(term), reciprocals[length + i]));
    });
    transform_windows(operations_, series, windows, 1, shape_.order_blocks);
    solve_online(operations_, power, n + 1, series, windows, tables_.weights, spectra);
    if (shape_.order_blocks == 1) operations_.template transform<Half::lower>(power, spectra, 0);

    times_powers_less_one(power, power, lesser(length, n), n, -1);
    const Word lower = operations_.dot(element(power, n), at(layout().powers), 1);  // x^0 is 1.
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

  /// Term i times x^(first + i step) - 1.
  LINPROBE_KERNEL void times_powers_less_one(u32* to, const u32* from, int count, int first,
                                             int step) const {
    operations_.each(count, [=, f = field(), powers = at(layout().powers + first)](int i) {
      const Word factor = f.subtract(Lanes::load(element(powers, i * step)), f.one);
      Lanes::store(element(to, i), f.multiply(Lanes::load(element(from, i)), factor));
    });
  }

  LINPROBE_KERNEL Divisor prepare_divisor() const {
    const u32* taps = at(layout().negated_low);
    u32* inverse = at(layout().inverse_start);
    transform_windows(operations_, taps, low_windows(), 1, shape_.order_blocks);
    solve_online(operations_, inverse, block, taps, {}, tables_.ones, {});
    return {low_windows(), inverse};
  }

  /// 1 / (4B^2 L). With E its first block, L E = 1 - K where K starts at order B. So in
  /// 1/L = E + K/L, no term depends on another of the same block.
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

  /// With h = H/L and a = h(xz) - h(z), this is [z^n] U a ((r - 1) a / 2 - h).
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
  int blocks_;  ///< Of the taps of (2.4).
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
