// Shares out the items of a trial among its leaves, and joins their carries.
#if defined(LINPROBE_LEAF_TREE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LEAF_TREE_INL
#undef LINPROBE_LEAF_TREE_INL
#else
#define LINPROBE_LEAF_TREE_INL
#endif

#include "cpu/parallel.hpp"
#include "cpu/trials/leaves-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

HWY_NOINLINE inline u64 count_left(const Split& split, u64 items, u64 part, u64 parts) {
  return split.count_left(items, part, parts);
}

/// A LeafTree runs one trial over many leaves. The carry into a leaf is known only when all leaves
/// are done, so each leaf is summed for a guess of it, and the few whose guess was wrong are drawn
/// again.
template <class Leaf>
class LeafTree {
 public:
  LeafTree(const TrialShape& shape, int threads, const StopFlag& stop)
      : shape_(shape), threads_(threads), stop_(stop), records_(shape.leaves()) {
    for (int i = 0; i < threads; ++i) leaves_.emplace_back(shape);
  }

  u64 run(u64 trial) {
    if (records_.size() == 1) {
      leaves_[0].load(trial, 0, shape_.items);
      records_[0] = {shape_.items, 0, i64(leaves_[0].carry_out()), 0};
      return leaves_[0].steps(leaves_[0].carry_out());
    }
    split_items(trial);
    sum_for_guesses(trial);
    std::vector<u64> wrong;
    i64 carry = 0;
    // What this first loop carries out of the last leaf wraps around into the first.
    for (u64 i = 0; i < records_.size(); ++i) carry = map_of(i)(carry);
    for (u64 i = 0; i < records_.size(); carry = map_of(i++)(carry)) {
      if (std::exchange(records_[i].carry_in, carry) != carry) wrong.push_back(i);
    }
    parallel_for(threads_, wrong.size(), stop_, Schedule::even, [&](std::size_t i, int thread) {
      Record& record = records_[wrong[i]];
      leaves_[thread].load(trial, wrong[i], record.items);
      record.steps = leaves_[thread].steps(record.carry_in);
    });
    u64 total = 0;
    for (const Record& record : records_) total += record.steps;
    return total;
  }

  /// These three describe the last trial. If the table has a single leaf, the leaf of thread 0
  /// still holds it.
  [[nodiscard]] u64 items_in(u64 leaf) const { return records_[leaf].items; }
  [[nodiscard]] u64 carry_into(u64 leaf) const { return records_[leaf].carry_in; }
  [[nodiscard]] Leaf& leaf_of(int thread) { return leaves_[thread]; }

 private:
  struct Record {
    u64 items;
    i64 carry_out;
    i64 carry_in;
    u64 steps;
  };

  [[nodiscard]] CarryMap map_of(u64 leaf) const {
    return {i64(records_[leaf].items - shape_.room_in(leaf)), records_[leaf].carry_out};
  }

  void split_items(u64 trial) {
    constexpr u64 items_per_task = u64{1} << 22;
    records_[0].items = shape_.items;
    for (u64 span = shape_.top_span(); span > 0; span /= 2) {
      const u64 splits = shape_.splits(span);
      const u64 parts = 1 + shape_.items / splits / items_per_task;
      lefts_.resize(splits * parts);
      parallel_for(threads_, lefts_.size(), stop_, Schedule::even, [&](std::size_t task, int) {
        const u64 first = task / parts * 2 * span;
        lefts_[task] = count_left(Split::at(shape_, trial, first, span), records_[first].items,
                                  task % parts, parts);
      });
      for (u64 node = 0; node < splits; ++node) {
        u64 left = 0;
        for (u64 part = 0; part < parts; ++part) left += lefts_[node * parts + part];
        records_[(2 * node + 1) * span].items =
            std::exchange(records_[2 * node * span].items, left) - left;
      }
    }
  }

  /// Sums every leaf for a guess of its carry. Each thread takes consecutive leaves, and guesses
  /// that nothing is carried into the first of them. The leaves are taken from the place where the
  /// surplus of items over room is least, since the true carry is about 0 there.
  void sum_for_guesses(u64 trial) {
    const u64 count = records_.size();
    u64 start = 0;
    for (i64 i = 0, surplus = 0, least = 1; i < i64(count); ++i) {
      surplus += map_of(i).drift;
      if (surplus < least) least = surplus, start = i;
    }
    const u64 shares = threads_ == 1 ? 1 : lesser<u64>(count, u64{4} * threads_);
    parallel_for(threads_, shares, stop_, Schedule::dynamic, [&](std::size_t share, int thread) {
      Leaf& leaf = leaves_[thread];
      i64 carry = 0;
      for (u64 k = count * share / shares; k < count * (share + 1) / shares; ++k) {
        throw_if_stopped(stop_);
        const u64 i = (start + k) % count;
        leaf.load(trial, i, records_[i].items);
        records_[i] = {records_[i].items, i64(leaf.carry_out()), carry, leaf.steps(carry)};
        carry = map_of(i)(carry);
      }
    });
  }

  const TrialShape& shape_;
  int threads_;
  const StopFlag& stop_;
  std::vector<Record> records_;
  std::vector<u64> lefts_;
  std::vector<Leaf> leaves_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
