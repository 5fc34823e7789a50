// Several levels of a number-theoretic transform, on values that stay in registers.
//
// A transform is a binary tree of remainders. Node k of a level is the input modulo
// z^h - roots[k]^2. A butterfly on its lower and upper half gives its children 2k and 2k + 1, which
// are lower + roots[k] upper and lower - roots[k] upper. The root is node 0, and roots[0] = 1. With
// four terms and i = roots[1], whose square is -1:
//
//   input     a0               a1                a2                 a3
//   level 0   u0 = a0 + a2     u1 = a1 + a3      v0 = a0 - a2       v1 = a1 - a3
//   level 1   u0 + u1 = P(1)   u0 - u1 = P(-1)   v0 + i v1 = P(i)   v0 - i v1 = P(-i)
//
// The values come out in bit-reversed order, and the inverse takes them in that order, so nothing
// is ever permuted.
#if defined(LINPROBE_LEVELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LEVELS_INL
#undef LINPROBE_LEVELS_INL
#else
#define LINPROBE_LEVELS_INL
#endif

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Says which half of a transform's 2B inputs is given. The other half is zero.
enum class Half { lower, upper, both };

/// Runs log2(size) levels of the forward transform, below the node with the number `node`. The
/// values are in [0, 4p) before and after.
///
/// `top` means that the node is the root and that the inputs are below p. Then the first node of
/// each level needs no product, as its twiddle is 1, and the first two levels need no trimming:
/// their results are in [0, 2p) and [0, 4p).
template <int size, bool top, Half half = Half::both>
LINPROBE_KERNEL void forward_levels(const Field& field, Word (&v)[size], const Twiddle* roots,
                                    int node) {
  LINPROBE_UNROLL
  for (int groups = 1; groups < size; groups *= 2) {
    const int span = size / 2 / groups;
    LINPROBE_UNROLL
    for (int i = 0; i < size / 2; ++i) {
      const int group = i / span;
      Word& x = v[i + group * span];
      Word& y = v[i + group * span + span];
      if (!top) {
        field.forward_butterfly(x, y, roots[node * groups + group]);
      } else if (groups == 1 && half == Half::lower) {
        y = x;
      } else if (groups == 1) {
        const Word difference = Lanes::minus(Lanes::plus(x, field.p), y);
        x = Lanes::plus(x, y);
        y = difference;
      } else {
        if (groups > 2) x = field.trim_twice(x);
        if (group > 0) y = field.scale_lazy(y, roots[group]);
        if (group == 0 && groups > 2) y = field.trim_twice(y);
        field.sum_and_difference(x, y);
      }
    }
  }
}

/// Undoes those levels, except for a factor of 2 in each. The values are in [0, 2p) before and
/// after. With `top`, the root's level is left to the caller, which needs only half of its results.
template <int size, bool top>
LINPROBE_KERNEL void inverse_levels(const Field& field, Word (&v)[size], const Twiddle* roots,
                                    int node) {
  LINPROBE_UNROLL
  for (int groups = size / 2; groups > (top ? 1 : 0); groups /= 2) {
    const int span = size / 2 / groups;
    LINPROBE_UNROLL
    for (int i = 0; i < size / 2; ++i) {
      const int group = i / span;
      Word& x = v[i + group * span];
      Word& y = v[i + group * span + span];
      if (top && group == 0) {
        field.sum_and_difference(x, y);
        x = field.trim_twice(x);
        y = field.trim_twice(y);
      } else {
        field.inverse_butterfly(x, y, roots[node * groups + group]);
      }
    }
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
