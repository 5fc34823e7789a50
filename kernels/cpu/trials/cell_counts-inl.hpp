// Holds the number of items that hash to each cell, and scans those counts. If X_i items hash to
// cell i, the carry out of it is c_i = max(c_{i-1} + X_i - 1, 0), and the total displacement is the
// sum of the carries.
#if defined(LINPROBE_CELL_COUNTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_CELL_COUNTS_INL
#undef LINPROBE_CELL_COUNTS_INL
#else
#define LINPROBE_CELL_COUNTS_INL
#endif

#include <cstring>

#include "cpu/buffer.hpp"
#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

inline constexpr int lane_bits = std::countr_zero(u32{Lanes::width});

/// CellCounts has one byte for each cell of several stretches. There is a stretch for each lane,
/// and they are scanned side by side.
class CellCounts {
 public:
  explicit CellCounts(u64 length) : counts_(length * Lanes::width) {}

  void clear(u32 length) {
    length_ = length;
    std::memset(counts_.data(), 0, std::size_t{length} * Lanes::width);
  }

  /// Counts an item at each index, which is cell * width + stretch.
  LINPROBE_KERNEL void add(const u32* indices, u64 count) const {
    u8* counts = counts_.data();
    u64 i = 0;
    for (; i + 16 <= count; i += 16) {
      // Loads limit the speed of this loop, so each load fetches two indices.
      LINPROBE_UNROLL
      for (u64 j = 0; j < 16; j += 2) {
        u64 two = 0;
        std::memcpy(&two, indices + i + j, sizeof two);
        ++counts[static_cast<u32>(two)];
        ++counts[two >> 32];
      }
    }
    for (; i < count; ++i) ++counts[indices[i]];
  }

  [[nodiscard]] u32 length() const { return length_; }
  [[nodiscard]] LINPROBE_KERNEL Word at(u32 cell) const {
    return Lanes::load_bytes(counts_.data() + std::size_t{cell} * Lanes::width);
  }

  /// Sets `floors` to the carry out of each stretch when none comes in, and `items` to the number
  /// of its items.
  void scan(Word& floors, Word& items) const {
    Word carry = Lanes::splat(0);
    Word total = carry;
    LINPROBE_UNROLL
    for (u32 i = 0; i < length_; ++i) {
      const Word here = at(i);
      total = Lanes::plus(total, here);
      carry = step(carry, here);
    }
    floors = carry;
    items = total;
  }

  [[nodiscard]] Word sum_of_carries(Word carry) const {
    Word total = Lanes::splat(0);
    LINPROBE_UNROLL
    for (u32 i = 0; i < length_; ++i) {
      carry = step(carry, at(i));
      total = Lanes::plus(total, carry);
    }
    return total;
  }

 private:
  LINPROBE_KERNEL static Word step(Word carry, Word here) {
    return Lanes::positive_part(Lanes::plus(carry, Lanes::minus(here, Lanes::splat(1))));
  }

  Buffer<u8> counts_;
  u32 length_ = 0;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
