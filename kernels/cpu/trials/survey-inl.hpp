// A second scan of a leaf finds its clusters, and the displacements under Robin Hood. For each t >=
// 1, as many items have the displacement t under that policy as cells have the carry t.
#if defined(LINPROBE_SURVEY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_SURVEY_INL
#undef LINPROBE_SURVEY_INL
#else
#define LINPROBE_SURVEY_INL
#endif

#include "cpu/trials/leaves-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// A Survey gathers the clusters and the carries that one thread has seen.
class Survey {
 public:
  explicit Survey(bool counts_carries) : counts_carries_(counts_carries) {}

  /// These are the maxima of the current trial.
  u64 largest_carry = 0;
  u64 longest_cluster = 0;

  void add_cluster(u64 length) {
    long_clusters_.add(length);
    longest_cluster = greater(longest_cluster, length);
  }

  /// Counts the carries and the clusters inside a leaf, and returns its two ends.
  HWY_NOINLINE ClusterEnds scan(const DenseLeaf& leaf, u64 items, u64 carry_in) {
    u32 words[Lanes::width];
    auto carry = static_cast<i64>(carry_in);
    for (int lane = 0; lane < Lanes::width; carry = leaf.map_of_stretch(lane++)(carry))
      words[lane] = static_cast<u32>(carry);
    u64* bins = bins_.below(2 * (carry_in + items + leaf.counts().length() + 1));
    const Stretches stretches = scan_stretches(leaf.counts(), words, bins, counts_carries_);
    if (counts_carries_ && carry > 0) bins[2 * carry] -= leaf.padding();
    ClusterEnds ends{};
    for (int lane = 0; lane < Lanes::width; ++lane) {
      const u32 run = stretches.runs[lane];
      ends.append({stretches.heads[lane] % from_start, run % from_start, run < from_start},
                  [&](u64 length) { add_cluster(length); });
      largest_carry = greater<u64>(largest_carry, stretches.largest[lane]);
      longest_cluster = greater<u64>(longest_cluster, stretches.longest[lane]);
    }
    ends.tail -= leaf.padding();
    return ends;
  }

  ClusterEnds scan(const SparseLeaf& leaf, u64 items, u64 carry_in) {
    const scalar::SortedHashes& sorted = leaf.sorted();
    u64* bins = bins_.below(2 * (carry_in + items + 1));
    ClusterEnds ends{0, lesser(carry_in, sorted.cells), false};
    const auto pass_empty_cells = [&] {
      ends.append({0, 0, true}, [&](u64 length) { add_cluster(length); });
    };
    u64 next_free = carry_in;
    for (u64 i = 0; i < items; ++i, ++next_free) {
      if (sorted.hashes[i] > next_free) pass_empty_cells();
      next_free = greater(next_free, sorted.hashes[i]);
      ++bins[2 * (next_free - sorted.hashes[i])];
      largest_carry = greater(largest_carry, next_free - sorted.hashes[i]);
      if (next_free < sorted.cells) ++ends.tail;
    }
    if (next_free < sorted.cells) pass_empty_cells();
    return ends;
  }

  /// Returns the histograms. `items` is that of the carries from 1 on.
  [[nodiscard]] TrialCounts counts() const {
    TrialCounts counts;
    for (const Run& run : bins_.runs()) {
      if (run.value > 1)
        (run.value % 2 == 0 ? counts.items : counts.clusters).push_back({run.value / 2, run.count});
    }
    merge_into(counts.clusters, long_clusters_.runs());
    std::erase_if(counts.clusters, [](const Run& run) { return run.value == 0; });
    return counts;
  }

 private:
  /// This bit marks a run of occupied cells that reaches back to the start of its stretch, and so
  /// perhaps further.
  static constexpr int from_start_bit = 30;
  static constexpr u32 from_start = 1U << from_start_bit;

  struct Stretches {
    u32 heads[Lanes::width];
    u32 runs[Lanes::width];
    u32 largest[Lanes::width];
    u32 longest[Lanes::width];
  };

  /// Scans the stretches of all lanes, given the carries into them. An empty cell has no carry, and
  /// only an empty cell ends a cluster, so each cell adds to at most one bin. That is bin 2c for a
  /// carry of c, or bin 2k + 1 after a cluster of k cells.
  static Stretches scan_stretches(const CellCounts& counts, const u32* carries, u64* bins,
                                  bool counts_carries) {
    const Word one = Lanes::splat(1);
    const Word zero = Lanes::splat(0);
    const Word uncounted = Lanes::splat(counts_carries ? 0 : ~0U);
    Word carry = Lanes::load(carries);
    Word run = Lanes::splat(from_start);
    Word head = zero;
    Word largest = zero;
    Word longest = zero;
    HWY_ALIGN u32 indices[index_batch];
    for (u32 cell = 0; cell < counts.length();) {
      u32 filled = 0;
      for (const u32 end = lesser(cell + index_batch / Lanes::width, counts.length()); cell < end;
           ++cell) {
        const Word surplus = Lanes::plus(carry, counts.surplus(cell));
        carry = Lanes::positive_part(surplus);
        // This is all ones if the cell is empty, or is a bucket with room, and else 0.
        const Word empty = Lanes::minus(zero, Lanes::shift_right(surplus, 31));
        const Word kept = Lanes::and_not(empty, run);
        const Word closed = Lanes::minus(run, kept);
        const Word inside =
            Lanes::and_not(Lanes::minus(zero, Lanes::shift_right(closed, from_start_bit)), closed);
        head = Lanes::plus(head, Lanes::minus(closed, inside));
        run = Lanes::plus(kept, Lanes::plus(one, empty));
        largest = Lanes::max(largest, carry);
        longest = Lanes::max(longest, inside);
        const Word value = Lanes::plus(Lanes::and_not(uncounted, carry), inside);
        filled += Lanes::store_marked(indices + filled,
                                      Lanes::minus(Lanes::plus(value, value), empty), value, zero);
      }
      LINPROBE_UNROLL
      for (u32 i = 0; i < filled; ++i) ++bins[indices[i]];
    }
    Stretches stretches;
    Lanes::store(stretches.heads, head);
    Lanes::store(stretches.runs, run);
    Lanes::store(stretches.largest, largest);
    Lanes::store(stretches.longest, longest);
    return stretches;
  }

  bool counts_carries_;
  Counter bins_;
  Counter long_clusters_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
