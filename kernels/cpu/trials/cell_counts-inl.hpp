// Holds the number of items that hash to each cell, and scans those counts. If X_i items hash to
// cell i, the carry out of it is c_i = max(c_{i-1} + X_i - b, 0), where b is the room in a cell.
// The total displacement is the sum of the carries.
#if defined(LINPROBE_CELL_COUNTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_CELL_COUNTS_INL
#undef LINPROBE_CELL_COUNTS_INL
#else
#define LINPROBE_CELL_COUNTS_INL
#endif

#include <cstring>

#include "core/trials/counts.hpp"
#include "cpu/buffer.hpp"
#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

inline constexpr int lane_bits = std::countr_zero(u32{Lanes::width});

/// The engine `counts` draws so many calls of Philox together in each lane, which fills so many
/// cells. The rounds of a single call would wait for each other.
inline constexpr u32 calls_at_once = 2;
inline constexpr u32 cells_at_once = calls_at_once * cells_per_call;

/// CellCounts has one byte for each cell of several stretches. There is a stretch for each lane,
/// and they are scanned side by side. The index of a cell is its place in its stretch times the
/// number of lanes, plus its lane. A byte is signed, and holds the cell's surplus X_i - b.
class CellCounts {
 public:
  CellCounts(u64 most_length, u64 bucket)
      : counts_(round_up<u64>(most_length, cells_at_once) * Lanes::width),
        milestones_(divide_up<u64>(most_length, cells_between_milestones)),
        bucket_(static_cast<u32>(bucket)) {}

  /// Sets the number of cells in a stretch, and leaves their counts undefined.
  void set_length(u32 length) { length_ = length; }
  void clear() { std::memset(counts_.data(), empty_byte(), std::size_t{length_} * Lanes::width); }
  /// Returns the counts by their index. There is room up to a multiple of cells_at_once.
  [[nodiscard]] u8* bytes() const { return counts_.data(); }

  /// Counts an item at each index.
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

  [[nodiscard]] u8 empty_byte() const { return static_cast<u8>(0U - bucket_); }
  [[nodiscard]] u32 length() const { return length_; }
  [[nodiscard]] LINPROBE_KERNEL Word surplus(u32 cell) const {
    return Lanes::load_bytes(counts_.data() + std::size_t{cell} * Lanes::width);
  }

  /// Sets `floors` to the carry out of each stretch when none comes in, and `items` to the number
  /// of its items. A byte that has overflowed makes that number too small.
  void scan(Word& floors, Word& items) {
    Progress progress = start(Lanes::splat(0));
    for (u32 cell = 0; cell < length_; cell += cells_between_milestones) {
      Milestone& milestone = milestones_.data()[cell / cells_between_milestones];
      Lanes::store(milestone.carries, progress.carry());
      Lanes::store(milestone.sums, progress.sum);
      progress = to_next_milestone(progress, cell);
    }
    Lanes::store(sums_from_zero_, progress.sum);
    floors = progress.carry();
    items = Lanes::plus(progress.level, Lanes::splat(length_ * bucket_ - first_level));
  }

  /// Returns the sum of the carries in each stretch, given those into them. It must follow scan().
  /// Once the carries have met those of that scan they stay equal, so its sums serve for the rest.
  [[nodiscard]] Word sum_of_carries(Word carry) const {
    Progress progress = start(carry);
    for (u32 cell = 0; cell < length_; cell += cells_between_milestones) {
      const Milestone& milestone = milestones_.data()[cell / cells_between_milestones];
      if (!Lanes::any_below(Lanes::load(milestone.carries), progress.carry())) {
        return Lanes::plus(progress.sum,
                           Lanes::minus(Lanes::load(sums_from_zero_), Lanes::load(milestone.sums)));
      }
      progress = to_next_milestone(progress, cell);
    }
    return progress.sum;
  }

 private:
  static constexpr u32 cells_between_milestones = 32;
  /// A level starts here, so that it stays positive.
  static constexpr u32 first_level = 1U << 30;

  /// A Progress is the state of a scan. The level is the running sum of the surpluses, and the
  /// carry is its height above the lowest level so far. In that form a cell waits for just one
  /// operation of the cell before it.
  struct Progress {
    Word level;
    Word lowest;
    Word sum;  ///< This is the sum of the carries.

    [[nodiscard]] LINPROBE_KERNEL Word carry() const { return Lanes::minus(level, lowest); }
  };

  LINPROBE_KERNEL static Progress start(Word carry) {
    const Word level = Lanes::splat(first_level);
    return {level, Lanes::minus(level, carry), Lanes::splat(0)};
  }

  /// A Milestone records the state of scan() before a cell.
  struct Milestone {
    u32 carries[Lanes::width];
    u32 sums[Lanes::width];
  };

  [[nodiscard]] LINPROBE_KERNEL Progress to_next_milestone(Progress progress, u32 first) const {
    const u32 end = lesser(first + cells_between_milestones, length_);
    LINPROBE_UNROLL
    for (u32 cell = first; cell < end; ++cell) {
      progress.level = Lanes::plus(progress.level, surplus(cell));
      progress.lowest = Lanes::min(progress.lowest, progress.level);
      progress.sum = Lanes::plus(progress.sum, progress.carry());
    }
    return progress;
  }

  Buffer<u8> counts_;
  Buffer<Milestone> milestones_;
  u32 sums_from_zero_[Lanes::width] = {};
  u32 bucket_;
  u32 length_ = 0;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
