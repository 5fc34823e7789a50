// Arithmetic modulo a prime p < 2^30, on every lane at once.
//
// Much of it is lazy: a value is reduced only as far as the next step needs, to [0, 2p) or [0, 4p),
// and products are added up in 64 bits before one reduction. Each function states the range that it
// accepts, and the sanitized build asserts it. core/modulus.hpp explains Montgomery's and Shoup's
// products, and R = 2^32.
//
// There is no include guard. cpu/lanes-inl.hpp includes this file once for each SIMD target, whose
// namespace it names in LINPROBE_LANES. Anywhere else the file has one lane, which is a thread of a
// GPU or scalar code.
#include "core/modulus.hpp"
#include "core/scalar_lanes.hpp"

#ifdef LINPROBE_LANES
namespace linprobe::kernels::LINPROBE_LANES {
#else
namespace linprobe::kernels::scalar {
#endif

using Word = Lanes::Word;
using Wide = Lanes::Wide;

/// Returns the address of element i in an array whose elements have one word for each lane.
template <class T>
LINPROBE_KERNEL T* element(T* base, int i) {
  return base + static_cast<std::ptrdiff_t>(i) * Lanes::width;
}

/// Values are in Montgomery form and in [0, p), unless a function states another range.
struct Field {
  /// A sum is called folded if it is below 2p 2^32, and so many products may be added to it before
  /// it is folded again. Each product is below p^2 < p 2^30, so eight are below 2p 2^32. With the
  /// folded sum they stay below 4p 2^32 <= 2^64, which fold() brings below 2p 2^32 again.
  static constexpr int terms_per_fold = 8;
  static_assert(u64{terms_per_fold} * prime_ceiling <= u64{2} << 32);
  static_assert(u64{4} * prime_ceiling <= u64{1} << 32);

  Word p;
  Word twice_p;
  Word inverse;  ///< The inverse of p modulo 2^32.
  Word one;

  LINPROBE_KERNEL static Field of(const Modulus& modulus) {
    return {Lanes::splat(modulus.p), Lanes::splat(2 * modulus.p), Lanes::splat(modulus.inverse),
            Lanes::splat(modulus.one)};
  }

  /// Reduces [0, 2p) to [0, p). If a < p, then a - p wraps around to a large word, so the minimum
  /// picks the right one without a branch. The next three functions work in the same way.
  LINPROBE_KERNEL Word trim(Word a) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(a, twice_p));
    return Lanes::min(a, Lanes::minus(a, p));
  }
  /// Reduces [0, 4p) to [0, 2p).
  LINPROBE_KERNEL Word trim_twice(Word a) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(a, Lanes::plus(twice_p, twice_p)));
    return Lanes::min(a, Lanes::minus(a, twice_p));
  }
  /// Adds p to a negative value. That takes [-p, 2p) to [0, 2p), and [-p, p) to [0, p).
  LINPROBE_KERNEL Word lift(Word a) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::plus(a, p), Lanes::plus(twice_p, p)));
    return Lanes::min(a, Lanes::plus(a, p));
  }
  /// Adds 2p to a negative value. That takes [-2p, 2p) to [0, 2p).
  LINPROBE_KERNEL Word lift_twice(Word a) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::plus(a, twice_p), Lanes::plus(twice_p, twice_p)));
    return Lanes::min(a, Lanes::plus(a, twice_p));
  }

  LINPROBE_KERNEL Word add(Word a, Word b) const { return trim(Lanes::plus(a, b)); }
  LINPROBE_KERNEL Word subtract(Word a, Word b) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::max(a, b), p));
    return lift(Lanes::minus(a, b));
  }
  LINPROBE_KERNEL Word multiply(Word a, Word b) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::max(a, b), p));
    return reduce_lazy(Lanes::product(a, b));
  }

  /// Multiplies any word by a constant, with Shoup's product. The result is in [0, 2p).
  LINPROBE_KERNEL Word scale_lazy(Word a, Twiddle w) const {
    const Word quotient = Lanes::high(Lanes::uniform_product(a, Lanes::splat(w.quotient)));
    return Lanes::minus(Lanes::low_product(a, Lanes::splat(w.value)),
                        Lanes::low_product(quotient, p));
  }
  LINPROBE_KERNEL Word scale(Word a, Twiddle w) const { return trim(scale_lazy(a, w)); }

  /// Reduces a sum below 4p 2^32 to one below 2p 2^32, without changing it modulo p.
  LINPROBE_KERNEL Wide fold(Wide sum) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::high(sum), Lanes::plus(twice_p, twice_p)));
    return Lanes::trim_high(sum, twice_p);
  }
  /// Folds every sum of an array. It is recursive because GCC 12 does not unroll such a loop, and
  /// then keeps the sums in memory.
  template <int first = 0, int count>
  LINPROBE_KERNEL void fold_all(Wide (&sums)[count]) const {
    sums[first] = fold(sums[first]);
    if constexpr (first + 1 < count) fold_all<first + 1>(sums);
  }

  /// Returns sum / R modulo p, by Montgomery's reduction: it subtracts the multiple of p that has
  /// the same low word, and keeps the high word. The result is in [0, 2p) for a folded sum, and in
  /// [0, p) for a single product.
  LINPROBE_KERNEL Word reduce_lazy(Wide sum) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::high(sum), twice_p));
    const Wide multiple = Lanes::times_low(Lanes::times_low(sum, inverse), p);
    return lift(Lanes::high(Lanes::wide_minus(sum, multiple)));
  }
  LINPROBE_KERNEL Word reduce(Wide sum) const { return trim(reduce_lazy(sum)); }
  /// Returns w sum / R modulo p for any 64-bit sum, folded or not. Each of the two products of a
  /// word and a residue is below p 2^32, so together they are a folded sum.
  LINPROBE_KERNEL Word reduce(Wide sum, WideFactor w) const {
    return reduce(Lanes::wide_plus(Lanes::times_high(sum, Lanes::splat(w.high)),
                                   Lanes::times_low(sum, Lanes::splat(w.low))));
  }

  LINPROBE_KERNEL Word power(Word base, u32 exponent) const {
    Word result = one;
    for (; exponent != 0; exponent /= 2, base = multiply(base, base)) {
      if (exponent % 2 == 1) result = multiply(result, base);
    }
    return result;
  }

  /// Replaces (x, y) by (x + wy, x - wy). The inputs and the outputs are in [0, 4p).
  LINPROBE_KERNEL void forward_butterfly(Word& x, Word& y, Twiddle w) const {
    x = trim_twice(x);
    y = scale_lazy(y, w);
    sum_and_difference(x, y);
  }

  /// Replaces (x, y) by (x + y, w(x - y)). The inputs and the outputs are in [0, 2p).
  LINPROBE_KERNEL void inverse_butterfly(Word& x, Word& y, Twiddle w) const {
    sum_and_difference(x, y);
    x = trim_twice(x);
    y = scale_lazy(y, w);
  }

  /// Replaces (x, y), which are in [0, 2p), by (x + y, x - y), which are in [0, 4p).
  LINPROBE_KERNEL void sum_and_difference(Word& x, Word& y) const {
    LINPROBE_ASSERT_RANGE(Lanes::all_below(Lanes::max(x, y), twice_p));
    const Word difference = Lanes::minus(Lanes::plus(x, twice_p), y);
    x = Lanes::plus(x, y);
    y = difference;
  }
};
}
