// Finds the displacements of single items. If the items are inserted in the order of their home
// cells, they land as under Robin Hood. Wherever no item is carried on to the next cell, a run of
// cells ends that only its own items probe, so the other policies can fill each such run by itself.
#include "hash_test/single_items.hpp"

#include <bit>
#include <numeric>

#include "core/trials/counter.hpp"

namespace linprobe::hash_test {
namespace {

/// Marks is a Fenwick tree, which counts the marked places before a given one.
class Marks {
 public:
  void clear(u32 size) { sums_.assign(size + 1, 0); }

  void mark(u32 place) {
    for (u64 i = place + 1; i < sums_.size(); i += i & (0 - i)) ++sums_[i];
  }

  [[nodiscard]] u32 before(u32 place) const {
    u32 count = 0;
    for (; place > 0; place &= place - 1) count += sums_[place];
    return count;
  }

  /// Returns the unmarked place that has `rank` unmarked places before it.
  [[nodiscard]] u32 unmarked(u32 rank) const {
    u64 place = 0;
    for (u64 step = std::bit_floor(sums_.size()); step > 0; step /= 2) {
      if (place + step >= sums_.size() || step - sums_[place + step] > rank) continue;
      place += step;
      rank -= step - sums_[place];
    }
    return place;
  }

 private:
  std::vector<u32> sums_;
};

class RunFiller {
 public:
  explicit RunFiller(Policy policy) : policy_(policy) {}

  void add(u32 arrival, u32 robin_hood_displacement) {
    items_.push_back(u64{arrival} << 32 | (items_.size() - robin_hood_displacement));
  }

  void fill(kernels::Counter& displacements) {
    if (items_.size() == 1) displacements.add(0);
    if (items_.size() > 1) fill_several(displacements);
    items_.clear();
  }

 private:
  void fill_several(kernels::Counter& displacements) {
    std::sort(items_.begin(), items_.end());
    next_free_.resize(items_.size() + 1);
    std::iota(next_free_.begin(), next_free_.end(), 0);
    if (policy_ == Policy::fcfs) {
      for (const u64 item : items_) displacements.add(take_cell(u32(item)) - u32(item));
      return;
    }
    // Under last come, the residents keep their order, and a newcomer goes directly after those
    // that lie before its home. The first loop finds how many those are. The second goes back from
    // the last item, and gives each the cell of that rank among the cells that later items have
    // left.
    marks_.clear(items_.size());
    for (u64& item : items_) {
      item = u64{marks_.before(u32(item))} << 32 | u32(item);
      marks_.mark(take_cell(u32(item)));
    }
    marks_.clear(items_.size());
    for (auto item = items_.rbegin(); item != items_.rend(); ++item) {
      const u32 cell = marks_.unmarked(*item >> 32);
      marks_.mark(cell);
      displacements.add(cell - u32(*item));
    }
  }

  u32 take_cell(u32 cell) {
    while (next_free_[cell] != cell) cell = next_free_[cell] = next_free_[next_free_[cell]];
    next_free_[cell] = cell + 1;
    return cell;
  }

  Policy policy_;
  /// An item has its time of arrival in the upper half, and its home within the run in the lower.
  std::vector<u64> items_;
  std::vector<u32> next_free_;
  Marks marks_;
};

}  // namespace

kernels::Runs item_displacements(const std::vector<u64>& homes, const std::vector<u32>& arrivals,
                                 u64 cells, u64 wrapped, Policy policy) {
  // A run starts with an item that Robin Hood leaves in its home cell. There always is one, and the
  // scan starts there.
  u64 first = 0;
  for (u64 next_free = wrapped; homes[first] < next_free; ++next_free) ++first;
  kernels::Counter displacements;
  RunFiller run(policy);
  for (u64 k = first, next_free = 0; k < first + homes.size(); ++k, ++next_free) {
    const u64 i = k < homes.size() ? k : k - homes.size();
    const u64 home = homes[i] + (i == k ? 0 : cells);
    if (home >= next_free) run.fill(displacements);
    next_free = std::max(next_free, home);
    policy == Policy::robin_hood ? displacements.add(next_free - home)
                                 : run.add(arrivals[i], u32(next_free - home));
  }
  run.fill(displacements);
  return displacements.runs();
}

}  // namespace linprobe::hash_test
