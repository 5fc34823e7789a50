// The operations on single blocks of B terms, from which convolution-inl.hpp builds whole series.
// Besides the transforms of block_transforms-inl.hpp, they are the products that go term by term.
// Each lane has a point of its own, and every input and output is below p.
#if defined(LINPROBE_BLOCK_OPERATIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_BLOCK_OPERATIONS_INL
#undef LINPROBE_BLOCK_OPERATIONS_INL
#else
#define LINPROBE_BLOCK_OPERATIONS_INL
#endif

#include "backend.hpp"
#include "core/tables/prime_tables.hpp"
#include "cpu/tables/block_transforms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

template <int block>
class BlockOperations : public BlockTransforms<block> {
 public:
  using BlockTransforms<block>::field;

  BlockOperations(const PrimeView& tables, const StopFlag& stop)
      : BlockTransforms<block>(tables.modulus, tables.roots, tables.inverse_roots),
        tables_(tables),
        stop_(stop) {}

  [[nodiscard]] bool stopped() const { return stop_.load(std::memory_order_relaxed); }

  /// Calls step(i) for each i < count. A step should capture its constants by value, so that the
  /// compiler keeps them in registers across its stores.
  template <class Step>
  LINPROBE_KERNEL void each(int count, Step step) const {
    for (int i = 0; i < count; ++i) step(i);
  }

  /// Sets to[j] to the sum over i <= j of from[i] taps[j - i], for j < count rounded up to a band.
  /// It starts with the last band, so `to` may be `from`.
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

  /// Sets to[j] to 2B times the sum over i < B of from[i] taps[j - i], for j < B. It reads the
  /// block before `taps` too. The result is what multiply() gives for one window, but takes no
  /// transform.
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

  /// Replaces y_j by weights_j (y_j / 2B + sum_{0<k<=j} taps_k y_{j-k}), in order of j, for
  /// j < count rounded up to a band.
  ///
  /// Each term has to wait for the reduction of the one before it. To fill that wait, the sums of
  /// the next band are built meanwhile: after each term of this band, `next` takes in another
  /// quarter of the bands that are finished. After the last term, that includes this band.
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
          // `next` starts with one product, and gets `band` more each time. So it is folded after
          // 13 products and then after every 8, and has room for the 3 that its own band adds.
          if (earlier > band && earlier % Field::terms_per_fold == 0) f.fold_all(next);
        }
      }
      LINPROBE_UNROLL
      for (int j = 0; j < band; ++j) sums[j] = next[j];
    }
  }

  /// Returns the sum over i < count of a[i] b[-i].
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

  /// Writes lane i of `value` to to[i stride].
  void emit(u32* to, int stride, Word value) const {
    u32 lanes[Lanes::width];
    Lanes::store(lanes, value);
    for (int i = 0; i < Lanes::width; ++i) to[std::ptrdiff_t{i} * stride] = lanes[i];
  }

 private:
  static constexpr int band = 4;  ///< solve() holds two bands of so many sums.

  const PrimeView& tables_;
  const StopFlag& stop_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
