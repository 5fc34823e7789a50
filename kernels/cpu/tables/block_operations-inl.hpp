// The transforms and block products of convolution-inl.hpp: one thread, with a point in each lane.
//
// A transform of length 2B is two passes in registers: the top levels down each column, then the
// last levels along each row of 8 or 16. Spectra are stored row by row, all slots of a row
// together, so a sum of products streams through memory and ends in the first inverse pass.
#if defined(LINPROBE_BLOCK_OPERATIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_BLOCK_OPERATIONS_INL
#undef LINPROBE_BLOCK_OPERATIONS_INL
#else
#define LINPROBE_BLOCK_OPERATIONS_INL
#endif

#include "backend.hpp"
#include "core/tables/prime_tables.hpp"
#include "cpu/tables/levels-inl.hpp"
#include "cpu/tables/sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// `slots` transforms of length 2B.
struct Spectra {
  u32* words;
  int slots;
};

template <int block>
class BlockOperations {
 public:
  const Field field;

  BlockOperations(const PrimeView& tables, const StopFlag& stop)
      : field(Field::of(tables.modulus)), tables_(tables), stop_(stop) {}

  [[nodiscard]] bool stopped() const { return stop_.load(std::memory_order_relaxed); }

  template <class Step>
  LINPROBE_KERNEL void each(int count, Step step) const {
    for (int i = 0; i < count; ++i) step(i);
  }

  template <Half half>
  HWY_NOINLINE void transform(const u32* from, Spectra spectra, int slot) const {
    const Field f = field;  // A local copy stays in registers across stores.
    const Twiddle* roots = tables_.roots;
    Word tile[rows][row_length];
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) {
        const int source = half == Half::upper ? row - rows / 2 : row;
        const bool zero = half != Half::both && (source < 0 || source >= rows / 2);
        v[row] = zero ? Lanes::splat(0) : Lanes::load(element(from, source * row_length + column));
      }
      forward_levels<rows, true, half>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) tile[row][column] = v[row];
    }
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) v[i] = tile[row][i];
      forward_levels<row_length, false>(f, v, roots, row);
      u32* to = row_of(spectra, row, slot);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) Lanes::store(element(to, i), f.trim(f.trim_twice(v[i])));
    }
  }

  HWY_NOINLINE void multiply(u32* to, Spectra windows, Spectra data, int t, int first,
                             int end) const {
    const Field f = field;
    const Twiddle* roots = tables_.inverse_roots;
    Word tile[rows][row_length];
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; i += sums_in_registers) {
        sum_products<row_length>(f, element(row_of(windows, row, t - first), i),
                                 element(row_of(data, row, first), i), end - first, &v[i]);
      }
      inverse_levels<row_length, false>(f, v, roots, row);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) tile[row][i] = v[i];
    }
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) v[row] = tile[row][column];
      inverse_levels<rows, true>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows / 2; ++row) {
        const Word upper = Lanes::minus(v[row], v[row + rows / 2]);
        Lanes::store(element(to, row * row_length + column), f.trim(f.lift_twice(upper)));
      }
    }
  }

  /// From the top band down, so that `to` may be `from`.
  HWY_NOINLINE void multiply_within(u32* to, const u32* from, const u32* taps, int count) const {
    constexpr int outputs = sums_in_registers;
    constexpr int inputs = factors_in_registers;
    const Field f = field;
    for (int first = (count - 1) / outputs * outputs; first >= 0; first -= outputs) {
      Wide sums[outputs];
      start_triangle(sums, element(from, first), taps);
      for (int earlier = 0; earlier < first; earlier += inputs) {
        if (needs_fold(outputs + earlier)) f.fold_all(sums);
        add_band<inputs>(sums, element(from, earlier), element(taps, first - earlier));
      }
      if (first >= Field::terms_per_fold) f.fold_all(sums);
      LINPROBE_UNROLL
      for (int j = 0; j < outputs; ++j) Lanes::store(element(to, first + j), f.reduce(sums[j]));
    }
  }

  HWY_NOINLINE void multiply_across(u32* to, const u32* from, const u32* taps) const {
    constexpr int outputs = sums_in_registers;
    constexpr int inputs = factors_in_registers;
    const Field f = field;
    const Twiddle gain = tables_.twice_block;
    for (int first = 0; first < block; first += outputs) {
      Wide sums[outputs];
      LINPROBE_UNROLL
      for (int j = 0; j < outputs; ++j) sums[j] = Lanes::wide_zero();
      for (int i = 0; i < block; i += inputs) {
        if (needs_fold(i)) f.fold_all(sums);
        add_band<inputs>(sums, element(from, i), element(taps, first - i));
      }
      f.fold_all(sums);
      LINPROBE_UNROLL
      for (int j = 0; j < outputs; ++j)
        Lanes::store(element(to, first + j), f.scale(f.reduce_lazy(sums[j]), gain));
    }
  }

  /// Each term waits for the one before it. To fill that wait, the sums of the next band over
  /// the earlier bands are interleaved with the terms of this band.
  HWY_NOINLINE void solve(u32* y, int count, const u32* taps, WideFactors weights) const {
    const Field f = field;
    const u32 scale = tables_.block_scale;
    Wide sums[band];
    start_scaled(sums, y, scale);
    for (int first = 0; first < count; first += band) {
      const bool is_last = first + band >= count;
      Wide next[band];
      start_scaled(next, element(y, is_last ? first : first + band), scale);
      int earlier = 0;
      LINPROBE_UNROLL
      for (int j = 0; j < band; ++j) {
        const Word value = f.reduce(sums[j], weights[first + j]);
        Lanes::store(element(y, first + j), value);
        LINPROBE_UNROLL
        for (int later = j + 1; later < band; ++later) {
          Lanes::multiply_add(sums[later], Lanes::factor(value),
                              Lanes::load_factor(element(taps, later - j)));
        }
        for (; !is_last && earlier < (first + band) * (j + 1) / band - band + 1; earlier += band) {
          add_band<band>(next, element(y, earlier), element(taps, first + band - earlier));
          if (earlier > band && earlier % Field::terms_per_fold == 0) f.fold_all(next);
        }
      }
      LINPROBE_UNROLL
      for (int j = 0; j < band; ++j) sums[j] = next[j];
    }
  }

  HWY_NOINLINE Word dot(const u32* a, const u32* b, int count) const {
    Wide sum = Lanes::wide_zero();
    for (int first = 0; first < count; first += Field::terms_per_fold) {
      for (int i = first; i < lesser(first + Field::terms_per_fold, count); ++i) {
        Lanes::multiply_add(sum, Lanes::load_factor(element(a, i)),
                            Lanes::load_factor(element(b, -i)));
      }
      sum = field.fold(sum);
    }
    return field.reduce(sum);
  }

  void emit(u32* to, int stride, Word value) const {
    u32 lanes[Lanes::width];
    Lanes::store(lanes, value);
    for (int i = 0; i < Lanes::width; ++i) to[std::ptrdiff_t{i} * stride] = lanes[i];
  }

 private:
  static constexpr int row_length = block > 64 ? 16 : 8;
  static constexpr int rows = 2 * block / row_length;
  static constexpr int band = 4;

  LINPROBE_KERNEL static u32* row_of(Spectra spectra, int row, int slot) {
    return element(spectra.words, (row * spectra.slots + slot) * row_length);
  }

  const PrimeView& tables_;
  const StopFlag& stop_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
