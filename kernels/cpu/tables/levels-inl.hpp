// Several levels of a transform, on values that stay in registers.
#if defined(LINPROBE_LEVELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LEVELS_INL
#undef LINPROBE_LEVELS_INL
#else
#define LINPROBE_LEVELS_INL
#endif

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Which half of a transform's input is read; the other half is taken as zero.
enum class Half { lower, upper, both };

/// Levels of the forward transform on values in registers. At the top, where the inputs are
/// below p, the first node of each level needs no product and the first levels no trimming.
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

/// The inverse levels. At the top the last level is left to the caller.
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
