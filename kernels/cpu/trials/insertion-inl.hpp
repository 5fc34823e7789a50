// Inserts items under first come or last come, into a ring of cells that fits a cache. A bitmap of
// the free cells finds the next free one among 64 cells at a time.
#if defined(LINPROBE_INSERTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_INSERTION_INL
#undef LINPROBE_INSERTION_INL
#else
#define LINPROBE_INSERTION_INL
#endif

#include <cstring>
#include <numeric>
#include <span>

#include "core/trials/counter.hpp"
#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

class Inserter {
 public:
  u64 largest = 0;  ///< This is the largest displacement of the current trial.

  /// Inserts items with these homes in this order, and counts their displacements. Up to a vector's
  /// width past the last home may be read.
  void insert(Insertion policy, std::span<const u32> homes, u32 cells) {
    if (homes.empty()) return;
    const u32 start = probe(homes, cells);
    if (policy == Insertion::first_come) return count(moves_.data(), homes.size());
    if (bytes_suffice_) {
      push_residents(homes, cells, start, byte_table_);
      widen_table(cells);
      bytes_suffice_ = std::memchr(byte_table_.data(), 255, cells) == nullptr;
    }
    if (!bytes_suffice_) push_residents(homes, cells, start, table_);
    count(table_.data(), cells);
  }

  /// Finds each item's first-come displacement. Returns a cell into which nothing is carried.
  HWY_NOINLINE u32 probe(std::span<const u32> homes, u32 cells) {
    const u64 words = divide_up<u64>(cells, 64);
    free_.assign(words + 1, ~u64{0});
    free_[words - 1] >>= 64 * words - cells;
    free_[words] = 0;
    skips_.resize(words + 1);
    std::iota(skips_.begin(), skips_.end(), 1);
    skips_[words] = 0;
    if (moves_.size() < homes.size() + Lanes::width) moves_.resize(homes.size() + Lanes::width);
    const u64 items = homes.size();
    u64* free = free_.data();
    u32* moves = moves_.data();
    const u32* from = homes.data();
    LINPROBE_UNROLL
    for (u64 item = 0; item < items; ++item) {
      const u32 home = from[item];
      const u64 word = free[home / 64];
      const u64 ahead = word >> home % 64;
      if (HWY_UNLIKELY(ahead == 0)) {
        moves[item] = take_from_later_word(home, cells);
        continue;
      }
      const auto move = static_cast<u32>(__builtin_ctzll(ahead));
      free[home / 64] = word ^ u64 { 1 } << (home + move) % 64;
      moves[item] = move;
    }
    Lanes::store(moves + homes.size(), Lanes::splat(0));
    return static_cast<u32>((u64{homes.back()} + moves[homes.size() - 1] + 1) % cells);
  }

  /// Returns the histogram of all displacements but 0.
  [[nodiscard]] Runs displacements() const { return displacements_.runs(); }

 private:
  /// Takes the first free cell in a word after that of `home`, and returns the displacement.
  /// skips_[i] leads from word i past words that are full, and is lengthened as it is used.
  LINPROBE_KERNEL u32 take_from_later_word(u32 home, u32 cells) {
    u32 i = home / 64 + 1;
    for (; free_[i] == 0; i = skips_[i]) {
      if (free_[skips_[i]] == 0) skips_[i] = skips_[skips_[i]];
    }
    const u32 cell = 64 * i + std::countr_zero(free_[i]);
    free_[i] &= free_[i] - 1;
    return cell - home + (cell < home ? cells : 0);
  }

  /// Finds the displacements under last come. An insertion fills the same cell as under first come,
  /// but does so by pushing the residents from the home up to that cell one step on. `table` begins
  /// at the cell `start`, into which nothing is carried, so no push wraps around.
  template <class Cell>
  HWY_NOINLINE void push_residents(std::span<const u32> homes, u32 cells, u32 start,
                                   std::vector<Cell>& table) {
    table.assign(u64{cells} + pushed_lanes, 0);
    u32 movers[batch];
    u32 distances[batch];
    for (u64 item = 0; item < homes.size();) {
      u32 found = 0;
      for (const u64 end = lesser<u64>(item + batch, homes.size()); item < end;
           item += Lanes::width) {
        const Lanes::Word moves = Lanes::load(&moves_[item]);
        Lanes::store_marked(movers + found, Lanes::load(homes.data() + item), moves,
                            Lanes::splat(0));
        found += Lanes::store_marked(distances + found, moves, moves, Lanes::splat(0));
      }
      Cell* const origin = table.data();
      for (u32 i = 0; i < found; ++i)
        push(origin + (movers[i] - start + (movers[i] < start ? cells : 0)), distances[i]);
    }
  }

  /// Moves `count` residents one cell on, and adds 1 to their displacements. A displacement in a
  /// byte stops at 255.
  template <class Cell>
  LINPROBE_KERNEL static void push(Cell* first, u32 count) {
    const hn::CappedTag<Cell, pushed_lanes> tag;
    constexpr u32 width = hn::MaxLanes(tag);
    const auto moved = [&](const Cell* from) HWY_ATTR {
      if constexpr (sizeof(Cell) == 1) {
        return hn::SaturatedAdd(hn::LoadU(tag, from), hn::Set(tag, 1));
      } else {
        return hn::Add(hn::LoadU(tag, from), hn::Set(tag, 1));
      }
    };
    for (; HWY_UNLIKELY(count > width); count -= width)
      hn::StoreU(moved(first + count - width), tag, first + count - width + 1);
    hn::StoreU(hn::IfThenElse(hn::FirstN(tag, count), moved(first), hn::LoadU(tag, first + 1)), tag,
               first + 1);
    *first = 0;
  }

  void widen_table(u32 cells) {
    const hn::ScalableTag<u32> words;
    const hn::Rebind<std::uint8_t, decltype(words)> bytes;
    table_.resize(byte_table_.size());
    const std::uint8_t* from = byte_table_.data();
    u32* to = table_.data();
    for (u64 i = 0; i < u64{cells} + Lanes::width; i += hn::Lanes(words))
      hn::StoreU(hn::PromoteTo(words, hn::LoadU(bytes, from + i)), words, to + i);
  }

  /// Adds the values that are not 0 to the histogram. A vector of zeros must follow them in memory.
  HWY_NOINLINE void count(const u32* values, u64 size) {
    Lanes::Word most = Lanes::splat(0);
    for (u64 i = 0; i < size; i += Lanes::width) most = Lanes::max(most, Lanes::load(values + i));
    u32 found[batch];
    Lanes::store(found, most);
    const u64 greatest = *std::max_element(found, found + Lanes::width);
    largest = greater(largest, greatest);
    const bool is_dense = greatest < Counter::dense_limit;
    u64* bins = displacements_.below(is_dense ? greatest + 1 : 0);
    for (u64 i = 0; i < size;) {
      u32 filled = 0;
      for (const u64 end = lesser(i + batch, size); i < end; i += Lanes::width)
        filled += Lanes::store_marked(found + filled, Lanes::load(values + i),
                                      Lanes::load(values + i), Lanes::splat(0));
      if (HWY_UNLIKELY(!is_dense)) {
        for (u32 k = 0; k < filled; ++k) displacements_.add(found[k]);
        continue;
      }
      LINPROBE_UNROLL
      for (u32 k = 0; k < filled; ++k) ++bins[found[k]];
    }
  }

  static constexpr u64 batch = 1024;
  static constexpr int pushed_lanes = 32;

  std::vector<u64> free_;
  std::vector<u32> skips_;
  std::vector<u32> moves_;
  /// These hold the displacement in each cell under last come. Those displacements vary little, so
  /// bytes nearly always suffice.
  std::vector<u32> table_;
  std::vector<std::uint8_t> byte_table_;
  bool bytes_suffice_ = true;
  Counter displacements_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
