// Turns the large coefficients of a number in base 10^9 into its limbs, with a number in each lane.
#if defined(LINPROBE_LIMB_CARRIER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LIMB_CARRIER_INL
#undef LINPROBE_LIMB_CARRIER_INL
#else
#define LINPROBE_LIMB_CARRIER_INL
#endif

#include "cpu/lanes-inl.hpp"
#include "cpu/tables/crt.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// A coefficient comes as a + b U + c V, where U and V are fixed. They are held in base 10^9, so
/// b U adds to this limb and the next, and c V to this limb and the next two.
///
/// The caller keeps a below 2^48 and c below 2^20, and the lowest limb of U must be below 3e8. What
/// falls on one limb is then below 3e8 2^32 + 2^52 < 1.3e18.
class LimbCarrier {
 public:
  LINPROBE_KERNEL LimbCarrier(u64 u, u128 v)
      : u_{u32(u % limb_base), u32(u / limb_base)},
        v_{u32(v % limb_base), u32(v / limb_base % limb_base), u32(v / limb_base / limb_base)},
        to_next_(Lanes::wide_zero()),
        to_second_next_(Lanes::wide_zero()),
        quotient_(Lanes::splat(0)),
        carry_(Lanes::splat(0)) {}

  /// Takes the next coefficient, from the least significant on, and returns the limb in its place.
  LINPROBE_KERNEL Word next(Wide a, Word b, Word c) {
    const Wide column = Lanes::wide_plus(Lanes::wide_plus(a, to_next_), share(0, b, c));
    to_next_ = Lanes::wide_plus(to_second_next_, share(1, b, c));
    to_second_next_ = Lanes::uniform_product(c, Lanes::splat(v_[2]));

    // The quotient by 10^9 is estimated from the column's bits 29 to 60. It is too low by less than
    // 2^29 / 10^9 for the dropped bits, 0.22 for the rounded reciprocal, and 1 for the truncation.
    // So the remainder is below 2e9, and the quotient below 1.3e9.
    constexpr int dropped_bits = 29;
    constexpr u32 reciprocal = (u64{1} << (32 + dropped_bits)) / limb_base;
    const auto [low, high] = Lanes::halves(column);
    LINPROBE_ASSERT_RANGE(Lanes::all_below(high, Lanes::splat(1U << dropped_bits)));
    const Word leading = Lanes::plus(Lanes::shift_left(high, 32 - dropped_bits),
                                     Lanes::shift_right(low, dropped_bits));
    const Word quotient = Lanes::high(Lanes::uniform_product(leading, Lanes::splat(reciprocal)));
    const Word remainder = Lanes::minus(low, Lanes::low_product(quotient, Lanes::splat(limb_base)));

    // Only this last step waits for the limb before. The sum is below 4e9, so two conditional
    // subtractions reduce it. They take away k 10^9 for a k up to 3, and k is that over 2^30,
    // rounded to the nearest integer.
    const Word sum = Lanes::plus(Lanes::plus(remainder, quotient_), carry_);
    LINPROBE_ASSERT_RANGE(Lanes::all_below(sum, Lanes::splat(4 * limb_base)));
    const Word half = Lanes::min(sum, Lanes::minus(sum, Lanes::splat(2 * limb_base)));
    const Word limb = Lanes::min(half, Lanes::minus(half, Lanes::splat(limb_base)));
    carry_ = Lanes::shift_right(Lanes::minus(Lanes::plus(sum, Lanes::splat(1U << 29)), limb), 30);
    quotient_ = quotient;
    return limb;
  }

 private:
  /// Returns what b U + c V adds to the limb that is so many places higher.
  [[nodiscard]] LINPROBE_KERNEL Wide share(int places, Word b, Word c) const {
    return Lanes::wide_plus(Lanes::uniform_product(b, Lanes::splat(u_[places])),
                            Lanes::uniform_product(c, Lanes::splat(v_[places])));
  }

  u32 u_[2];
  u32 v_[3];
  Wide to_next_;
  Wide to_second_next_;
  Word quotient_;
  Word carry_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
