// Products and quotients of power series, as a FIR filter on the spectra of their blocks.
//
// A PRODUCT. Call one factor the taps and the other the data, and cut both into blocks of B terms.
// Window j of the taps is their blocks j - 1 and j together, where a missing block is zero. Block t
// of the product is then the upper half of the sum over s of the cyclic product of window t - s and
// block s of the data. That sum is taken on the frequencies, so each block of the data costs one
// forward transform, and each block of the product one backward transform.
//
// A thread holds its two frequencies of every window in registers, with a pending sum beside each.
// When a block of the data comes in, push() adds its product with each window to the next window's
// sum. With the windows W0, W1, W2 and the data blocks Y0, Y1, Y2, the sums are:
//
//   after Y0    W0 Y0                    W1 Y0            W2 Y0
//   after Y1    W0 Y1 + W1 Y0            W1 Y1 + W2 Y0    W2 Y1
//   after Y2    W0 Y2 + W1 Y1 + W2 Y0    W1 Y2 + W2 Y1    W2 Y2
//
// The first sum is always a finished block. This is the transposed form of a filter. The
// multiply-add itself moves the sums along, so no register is chosen by an index, the loop over the
// blocks need not be unrolled, and no spectrum is ever stored. Only the sums that will be read are
// computed: if the product ends with block 2, that leaves out those below the antidiagonal above.
//
// A QUOTIENT. In Y = X/L, each term of Y depends on all those before it, which would leave most
// threads idle. So both sides of L Y = X are multiplied by E, the first B terms of 1/L, which
// first_blocks.cu has found. Then L E = 1 - K, where K starts at order B, and
//
//   Y = E X + K Y.
//
// Block t of K Y depends only on the blocks of Y before t. It is block t - 1 of (K / z^B) Y, so the
// filter gets the windows of K / z^B, and each block of Y that it is fed yields the next one.
#pragma once

#include "cuda/tables/transform.cuh"

namespace linprobe::kernels::gpu {

/// The series that a Filter reads and writes are in shared memory, in whole blocks. Every term must
/// be below p, even one past the end of the series, because a transform mixes them all. All threads
/// of the block must make each call together.
template <int threads>
class Filter : public Transform<threads> {
 public:
  using Base = Transform<threads>;
  using Base::backward;
  using Base::Base;
  using Base::field;
  using Base::forward;
  using Base::join;
  using Base::load;
  using Base::store;

  /// Returns window 0 of a series of one block, which is B zeros followed by the block.
  __device__ Spectrum window_of(Pair block) {
    Pair values[]{join({}, block)};
    Spectrum window;
    Base::windows(values, &window);
    return window;
  }

  /// Multiplies the input by one window, and returns this thread's term() in [0, 4p). With a block
  /// as the input and window_of() another, the result is the first B terms of their product. This
  /// leaves the filter's own windows and sums alone.
  __device__ u32 times_window(Pair input, Spectrum window) {
    const Sums product = multiply_add(forward(input), window, {});
    return backward(
        {field.shift_down(product.first) + field.p, field.shift_down(product.second) + field.p});
  }

  /// Replaces the filter's windows by those of the `blocks` blocks at `taps`, from window `first`
  /// on. With first = 0, step() gives the blocks of the product. With first = 1, it gives what the
  /// next block of the product gets from the blocks of the data so far.
  ///
  /// A caller that will take only `needed` steps saves the transforms of the later windows. The
  /// windows that remain must fit in tuning::filter_windows, which plan.cpp ensures. The taps may
  /// be overwritten as soon as this returns.
  __device__ void load_windows(const u32* taps, int blocks, int first, int needed) {
    const auto block = [&](int i) {
      return i >= 0 && i < blocks ? load(taps + i * threads) : Pair{};
    };
    loaded_windows_ = lesser(blocks + 1 - first, needed);
    const int count = round_up(loaded_windows_, 2);
#pragma unroll
    for (Spectrum& window : windows_) window = {};
    Pair upper = block(first + count - 1);
    // Registers cannot be indexed. So the windows are made in pairs, from the last to the first,
    // and each pair moves those before it up by two. Unrolled, this loop would be most of a kernel.
#pragma unroll 1
    for (int i = first + count - 2; i >= first; i -= 2) {
#pragma unroll
      for (int j = window_count - 1; j >= 2; --j) windows_[j] = windows_[j - 2];
      const Pair middle = block(i);
      const Pair lower = block(i - 1);
      Pair values[]{join(lower, middle), join(middle, upper)};
      Base::windows(values, windows_);
      upper = lower;
    }
    synchronize_block<threads>();
  }

  /// Empties the sums, so that a new series can be fed in, of which at most `steps` blocks follow.
  __device__ void start(int steps) {
    steps_left_ = steps;
#pragma unroll
    for (Sums& sums : sums_) sums = {};
  }

  /// Feeds in the next block of the data. Returns this thread's term() of the block that comes out,
  /// in [0, p).
  __device__ u32 step(const u32* block) {
    push(forward(load(block)));
    return finish({field.lift_twice(field.shift_down(sums_[0].first)),
                   field.lift_twice(field.shift_down(sums_[0].second))});
  }

  /// Replaces the `blocks` blocks of -L by as many blocks of K / z^B. `inverse` is window_of(E).
  ///
  /// Block t of K / z^B is block t + 1 of -L E, which is the upper half of the cyclic product of E
  /// with the blocks t and t + 1 of -L. But `inverse` has E in its upper half, which rotates the
  /// product by B. So the two blocks are joined in swapped order, which rotates it back.
  __device__ void form_divisor(u32* series, int blocks, Spectrum inverse) {
    Pair lower = load(series);
#pragma unroll 1
    for (int t = 0; t < blocks; ++t, series += threads) {
      const Pair upper = t + 1 < blocks ? load(series + threads) : Pair{};
      store(series, reduced(times_window(join(upper, lower), inverse)));
      lower = upper;
    }
  }

  /// Replaces a dividend X of `dividend_blocks` blocks by the first `blocks` blocks of X/L. The
  /// filter must have the windows of K / z^B, and `inverse` is window_of(E). E X has one block more
  /// than X, and past that extend() does the same with fewer transforms, up to block `end`.
  __device__ void divide(u32* series, int dividend_blocks, int blocks, int end, Spectrum inverse) {
    start(end - 1);
    Pair newer = load(series);
    sums_[0] = multiply_add(forward(newer), inverse, {});
#pragma unroll 1
    for (int t = 1;; ++t, series += threads) {
      store(series, finish({reduce_long(sums_[0].first), reduce_long(sums_[0].second)}));
      if (t == blocks) return;
      const Pair older = newer;
      newer = t < dividend_blocks ? load(series + threads) : Pair{};
      // The first is block t - 1 of the quotient, for K Y. The second is the blocks t - 1 and t of
      // the dividend, swapped as in form_divisor(), for E X.
      Pair values[]{load(series), join(newer, older)};
      Spectrum spectra[2];
      forward(values, spectra);
      push(spectra[0]);
      sums_[0] = multiply_add(spectra[1], inverse, sums_[0]);
    }
  }

  /// Computes the blocks [first, end) of a quotient, to which E X adds nothing. The filter must
  /// have been fed the blocks before block first - 1, as divide() leaves it.
  __device__ void extend(u32* series, int first, int end) {
    u32* const last = series + (end - 1) * threads;
#pragma unroll 1
    for (u32* block = series + (first - 1) * threads; block < last; block += threads)
      store(block + threads, step(block));
  }

  /// Reduces [0, 4p) to [0, p).
  __device__ u32 reduced(u32 term) const { return field.trim(field.trim_twice(term)); }

 private:
  /// The product of a data frequency and a window's is within p^2/2 of 0. As p < R/4, twelve of
  /// them divided by R are within 3p/2. shift_down() adds up to p/2, which leaves them within the
  /// 2p that lift_twice() accepts. The count is even because load_windows() makes windows in pairs.
  static constexpr int window_count = tuning::filter_windows;
  static_assert(window_count <= 12 && window_count % 2 == 0);

  struct Sums {
    i64 first;
    i64 second;
  };

  __device__ static Sums multiply_add(Spectrum data, Spectrum window, Sums sums) {
    return {signed_multiply_add(data.first, window.first, sums.first),
            signed_multiply_add(data.second, window.second, sums.second)};
  }

  /// Sum j is read j steps later, so only as many are needed as steps are left. The sums past the
  /// last window stay zero. The bound is the same in all threads, so no warp diverges.
  __device__ void push(Spectrum data) {
    const int live = lesser(loaded_windows_, steps_left_--);
#pragma unroll
    for (int j = 0; j < window_count; ++j) {
      sums_[j] = multiply_add(data, windows_[j], j + 1 < window_count ? sums_[j + 1] : Sums{});
      if (j + 1 >= live) return;
    }
  }

  /// Returns sum / R in [0, 2p), for the sums of divide(). They have a thirteenth product, which is
  /// too much for the reduction in step(). But their high word is within 2p, so it is lifted first.
  __device__ u32 reduce_long(i64 sum) const {
    const auto [low, high] = Lanes::halves(sum);
    return field.trim_twice(field.shift_down(Lanes::wide({low, field.lift_twice(high)})));
  }

  __device__ u32 finish(Pair frequencies) { return reduced(backward(frequencies)); }

  int loaded_windows_;
  int steps_left_;
  Spectrum windows_[window_count];
  Sums sums_[window_count];
};

}  // namespace linprobe::kernels::gpu
