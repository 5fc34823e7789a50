// Sorts the items of some clusters by the time of their arrival.
#if defined(LINPROBE_ARRIVAL_ORDER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_ARRIVAL_ORDER_INL
#undef LINPROBE_ARRIVAL_ORDER_INL
#else
#define LINPROBE_ARRIVAL_ORDER_INL
#endif

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Sorts keys that have the time in their upper half and the home in their lower. The times are
/// uniform, so two passes of radix sort on their top bits leave few keys out of order, and
/// insertion sort moves those. `spare` is only workspace.
HWY_NOINLINE inline void sort_by_time(std::vector<u64>& keys, int time_bits,
                                      std::vector<u64>& spare) {
  constexpr int least_digit_bits = 4;
  const int digit_bits =
      std::clamp((static_cast<int>(std::bit_width(keys.size())) + 4) / 2, least_digit_bits, 16);
  const u64 digits = u64{1} << digit_bits;
  const int low = 32 + std::max(time_bits - 2 * digit_bits, 0);
  std::vector<u32> starts(2 * digits);
  const u64 size = keys.size();
  u32* counts = starts.data();
  const u64* from = keys.data();
  LINPROBE_UNROLL
  for (u64 i = 0; i < size; ++i) {
    ++counts[from[i] >> low & (digits - 1)];
    ++counts[digits + (from[i] >> (low + digit_bits))];
  }
  spare.resize(keys.size());
  for (int pass = 0; pass < 2; ++pass, keys.swap(spare)) {
    u32* next = &starts[pass * digits];
    std::exclusive_scan(next, next + digits, next, 0U);
    u64* to = spare.data();
    const int shift = low + pass * digit_bits;
    from = keys.data();
    LINPROBE_UNROLL
    for (u64 i = 0; i < size; ++i) to[next[from[i] >> shift & (digits - 1)]++] = from[i];
  }
  u64* sorted = keys.data();
  LINPROBE_UNROLL
  for (u64 i = 1; i < size; ++i) {
    if (HWY_LIKELY(sorted[i - 1] <= sorted[i])) continue;
    for (u64 j = i; j > 0 && sorted[j - 1] > sorted[j]; --j) std::swap(sorted[j - 1], sorted[j]);
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
