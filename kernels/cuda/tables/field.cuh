// Extends the Field of core/field-inl.hpp, on one thread, by reductions that suit a GPU's 64-bit
// multiply-add. It also finds the evaluation points from their numbers.
#pragma once

#include "core/field-inl.hpp"
#include "cuda/launch.cuh"
#include "cuda/tables/kernels.hpp"

namespace linprobe::kernels::gpu {

using scalar::Field;
using scalar::Lanes;

/// Returns sum + a b. The product is in assembly, and apart from the sum, for the reasons that
/// core/scalar_lanes.hpp gives at ScalarLanes::multiply_add().
__device__ inline i64 signed_multiply_add(i32 a, i32 b, i64 sum) {
  i64 product;
  asm("mul.wide.s32 %0, %1, %2;" : "=l"(product) : "r"(a), "r"(b));
  return sum + product;
}

struct DeviceField : Field {
  u32 minus_p;
  u32 minus_inverse;

  __device__ explicit DeviceField(const PrimeWords& prime)
      : Field{prime.p, prime.twice_p, prime.inverse, prime.one},
        minus_p(prime.minus_p),
        minus_inverse(prime.minus_inverse) {}

  /// Montgomery's reduction, without a correction at the end: it adds the multiple of p that clears
  /// the low word. The result is congruent to sum / R, and is below the fraction sum / R plus p.
  __device__ u32 shift_down(u64 sum) const {
    Lanes::multiply_add(sum, Lanes::low(sum) * minus_inverse, p);
    return Lanes::high(sum);
  }

  /// The same for a signed sum. The result is to be read as signed, and is within p/2 of the
  /// fraction sum / R.
  __device__ u32 shift_down(i64 sum) const {
    return Lanes::high(signed_multiply_add(Lanes::low(sum) * minus_inverse, p, sum));
  }

  /// Returns the Montgomery product in [0, 2p), provided that a b < 4p^2. times() reduces it to
  /// [0, p).
  __device__ u32 times_lazy(u32 a, u32 b) const { return shift_down(Lanes::product(a, b)); }
  __device__ u32 times(u32 a, u32 b) const { return trim(times_lazy(a, b)); }

  /// Returns addend plus Shoup's product of any word with a constant. That product is in [0, 2p).
  __device__ u32 scale_add(u32 a, Twiddle w, u32 addend) const {
    u32 sum = a * w.value + addend;
    asm("mad.lo.u32 %0, %1, %2, %3;"
        : "=r"(sum)
        : "r"(__umulhi(a, w.quotient)), "r"(minus_p), "r"(sum));
    return sum;
  }
};

inline constexpr int root_bits = 12;
static_assert(1 << root_bits == longest_transform);

/// The points of a coset are numbered in the order in which a transform leaves its values. So root
/// number i is the power of the 4096th root of unity whose exponent is i with its 12 bits reversed.
__device__ inline u32 root_exponent(u32 root) { return __brev(root) >> (32 - root_bits); }

/// Returns that power of the 4096th root of unity.
__device__ inline u32 root_power(const PointSet& points, u32 exponent) {
  return __ldg(points.root_powers + exponent % longest_transform);
}

/// Returns the number of a point within its coset.
__device__ inline u32 root_of(const PointSet& points, u32 point) {
  return point & ((1U << points.coset_bits) - 1);
}

/// Returns the point x that has the given number.
__device__ inline u32 point_at(const PointSet& points, u32 point) {
  return DeviceField(points.prime)
      .times(points.cosets[point >> points.coset_bits],
             root_power(points, root_exponent(root_of(points, point))));
}

}  // namespace linprobe::kernels::gpu
