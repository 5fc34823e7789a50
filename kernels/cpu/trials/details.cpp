// Finds the figures of single items and clusters on the CPU. After the fast engine has found the
// carry into every leaf, a second scan gives the clusters and all displacements under Robin Hood.
// Under the other policies only the order of the items within a cluster matters, so the table is
// cut at empty cells into sections of about a leaf, and each section is filled by itself.
#include <cmath>
#include <cstring>
#include <numeric>
#include <span>

#include "core/trials/counter.hpp"
#include "core/trials/hashes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/parallel.hpp"
#include "cpu/targets.hpp"
#include "cpu/trials/trials.hpp"
#include "cpu/tuning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/trials/details.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/trials/arrival_order-inl.hpp"
#include "cpu/trials/arrivals-inl.hpp"
#include "cpu/trials/insertion-inl.hpp"
#include "cpu/trials/leaf_tree-inl.hpp"
#include "cpu/trials/survey-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

template <class Leaf>
class DetailedTrials {
 public:
  DetailedTrials(const TrialShape& shape, int threads, const StopFlag& stop)
      : shape_(shape),
        threads_(threads),
        stop_(stop),
        tree_(shape, threads, stop),
        workers_(threads, Worker{Survey(shape.insertion == Insertion::robin_hood)}),
        ends_(shape.leaves()),
        ranks_(shape.needs_ranks() ? shape.items : 0) {}

  TrialCounts run(u64 first, u64 end) {
    Counter totals;
    Counter largest;
    Counter longest;
    for (trial_ = first; trial_ < end; ++trial_) {
      throw_if_stopped(stop_);
      const u64 total = tree_.run(trial_);
      survey_leaves();
      if (shape_.is_ordered() && total > 0) shape_.leaves() == 1 ? fill_leaf() : fill_sections();
      u64 displacement = 0;
      u64 length = 0;
      for (Worker& worker : workers_) {
        displacement = greater(
            displacement,
            std::exchange(
                shape_.is_ordered() ? worker.inserter.largest : worker.survey.largest_carry, 0));
        length = greater(length, std::exchange(worker.survey.longest_cluster, 0));
      }
      totals.add(total);
      largest.add(displacement);
      longest.add(length);
    }
    TrialCounts counts{totals.runs(), {}, largest.runs(), {}, longest.runs()};
    for (const Worker& worker : workers_) {
      TrialCounts seen = worker.survey.counts();
      if (shape_.is_ordered()) seen.items = worker.inserter.displacements();
      merge_into(counts, seen);
    }
    fill_with_zeros(counts.items, (end - first) * shape_.items);
    return counts;
  }

 private:
  struct alignas(64) Worker {
    Survey survey;
    Inserter inserter{};
    std::vector<u32> homes{};
    std::vector<u32> times{};
    std::vector<u64> keys{};  ///< These are the items of the current section so far.
    std::vector<u64> next_keys{};
    std::vector<u64> spare{};
  };

  [[nodiscard]] LeafPlace place_of(u64 leaf) const {
    return {shape_, trial_, leaf, tree_.items_in(leaf), tree_.carry_into(leaf)};
  }

  void survey_leaves() {
    parallel_for(threads_, ends_.size(), stop_, Schedule::even, [&](std::size_t i, int thread) {
      Leaf& leaf = tree_.leaf_of(thread);
      if (ends_.size() > 1) leaf.load(trial_, i, tree_.items_in(i));
      ends_[i] = workers_[thread].survey.scan(leaf, tree_.items_in(i), tree_.carry_into(i));
    });
    Survey& survey = workers_.front().survey;
    ClusterEnds table{};
    for (const ClusterEnds& leaf : ends_)
      table.append(leaf, [&](u64 length) { survey.add_cluster(length); });
    survey.add_cluster(table.head + table.tail);
  }

  /// Fills a table of a single leaf, whose items arrive in the order in which they are drawn.
  void fill_leaf() {
    Worker& worker = workers_.front();
    const u32 cells = draw_homes(tree_.leaf_of(0), place_of(0), worker.homes);
    worker.inserter.insert(shape_.insertion, {worker.homes.data(), shape_.items}, cells);
  }

  void fill_sections() {
    if (shape_.needs_ranks()) find_ranks(shape_, trial_, ranks_.data(), threads_, stop_);
    std::vector<u64> cuts;  // These are the leaves that have an empty cell.
    items_before_.assign(1, 0);
    for (u64 i = 0; i < ends_.size(); ++i) {
      if (ends_[i].has_empty) cuts.push_back(i);
      items_before_.push_back(items_before_.back() + tree_.items_in(i));
    }
    if (cuts.empty()) return fill_between_cuts(0, ends_.size() - 1, 0);
    const u64 shares = threads_ == 1 ? 1 : lesser<u64>(cuts.size(), u64{4} * threads_);
    cuts.push_back(cuts.front() + ends_.size());
    parallel_for(threads_, shares, stop_, Schedule::dynamic, [&](std::size_t i, int thread) {
      fill_between_cuts(cuts[(cuts.size() - 1) * i / shares],
                        cuts[(cuts.size() - 1) * (i + 1) / shares], thread);
    });
  }

  /// Fills the sections from the last empty cell of leaf `first` to that of leaf `last`. If the
  /// table is full, it is one section, and these are its first and last leaves.
  void fill_between_cuts(u64 first, u64 last, int thread) {
    Worker& worker = workers_[thread];
    worker.keys.clear();
    u64 length = 0;
    for (u64 i = first; i <= last; ++i) {
      throw_if_stopped(stop_);
      const LeafPlace place = place_of(i % ends_.size());
      const ClusterEnds& ends = ends_[place.leaf];
      const u32 cells = draw_homes(tree_.leaf_of(thread), place, worker.homes);
      const auto cut = static_cast<u32>(cells - (ends.has_empty ? ends.tail : 0));
      if (length + cut > ~u32{0}) throw std::runtime_error("a cluster has more than 2^32 cells");
      if (!shape_.needs_ranks()) draw_times(place, worker.times);
      const u32* times =
          shape_.needs_ranks() ? ranks_.data() + items_before_[place.leaf] : worker.times.data();
      split_keys(worker, times, place.items, static_cast<u32>(length), cut);
      length += cut;
      if (!ends.has_empty) continue;
      if (i > first) fill_section(worker, static_cast<u32>(length));
      worker.keys.swap(worker.next_keys);
      length = ends.tail;
    }
    if (shape_.is_full()) fill_section(worker, static_cast<u32>(length));
  }

  /// Makes the keys of a leaf's items. Those whose home is before `cut` join the current section,
  /// which has `length` cells so far. The others start the next section.
  static void split_keys(Worker& worker, const u32* times, u64 items, u32 length, u32 cut) {
    worker.next_keys.clear();
    const std::size_t before = worker.keys.size();
    worker.keys.resize(before + items);
    u64* key = worker.keys.data() + before;
    for (u64 i = 0; i < items; ++i) {
      const u32 home = worker.homes[i];
      if (home < cut) {
        *key++ = u64{times[i]} << 32 | (home + length);
      } else {
        worker.next_keys.push_back(u64{times[i]} << 32 | (home - cut));
      }
    }
    worker.keys.resize(key - worker.keys.data());
  }

  void fill_section(Worker& worker, u32 cells) const {
    const auto homes = [&] {
      reserve_for_calls(worker.homes, worker.keys.size());
      std::copy(worker.keys.begin(), worker.keys.end(), worker.homes.begin());
      return std::span<const u32>(worker.homes.data(), worker.keys.size());
    };
    // Homes settle ties between equal times, so the cells of a full table must be numbered from a
    // cell into which no item is carried.
    if (shape_.is_full() && shape_.placement == Placement::timed) {
      const u32 start = worker.inserter.probe(homes(), cells);
      for (u64& key : worker.keys) key += (static_cast<u32>(key) < start ? u64{cells} : 0) - start;
    }
    sort_by_time(worker.keys,
                 shape_.needs_ranks() ? int(std::bit_width(shape_.items)) : shape_.time_bits,
                 worker.spare);
    worker.inserter.insert(shape_.insertion, homes(), cells);
  }

  const TrialShape& shape_;
  int threads_;
  const StopFlag& stop_;
  LeafTree<Leaf> tree_;
  std::vector<Worker> workers_;
  std::vector<ClusterEnds> ends_;
  std::vector<u64> items_before_;
  LargeBuffer<u32> ranks_;
  u64 trial_ = 0;
};

TrialCounts run_detailed_trials(const TrialShape& shape, u64 first, u64 end, int threads,
                                const StopFlag& stop) {
  return shape.sparse ? DetailedTrials<SparseLeaf>(shape, threads, stop).run(first, end)
                      : DetailedTrials<DenseLeaf>(shape, threads, stop).run(first, end);
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(run_detailed_trials);

namespace {

/// Returns the memory that `count` trials take, one after another, if so many threads share each.
u64 bytes_for_trials_in_turn(const TrialShape& shape, u64 count, int threads) {
  // A leaf has a record in LeafTree, its ClusterEnds, and three words in lists.
  constexpr u64 leaf_bytes = 80;
  // An item of a section has two keys of 8 bytes, and three or four words. A vector that grows is
  // held twice for a moment, and the allocator may keep what is freed.
  constexpr double section_item_bytes = 44;
  const u64 table_bytes =
      leaf_bytes * shape.leaves() + (shape.needs_ranks() ? sizeof(u32) * shape.items : 0);
  if (!shape.is_ordered()) return table_bytes;
  const auto items = static_cast<double>(shape.items);
  const double section =
      lesser(items, longest_cluster_bound(shape, count) + (2 << dense_leaf_bits));
  // Each thread keeps the buffers of its longest section. With fewer than two empty cells there is
  // only one section, which the first thread takes.
  const int holders = shape.cells - shape.items < 2 ? 1 : threads;
  return table_bytes + u64(section_item_bytes * lesser(section * holders, items * double(count)));
}

/// Returns whether each thread runs trials of its own, which is quickest while the tables are
/// small.
bool threads_take_whole_trials(const TrialShape& shape, u64 count, int threads) {
  return count >= u64(threads) &&
         bytes_for_trials_in_turn(shape, 1, 1) * threads <= most_shared_trial_bytes;
}

}  // namespace

TrialCounts survey_and_insert(const TrialShape& shape, u64 first, u64 count, int threads,
                              const StopFlag& stop) {
  const int shares = threads_take_whole_trials(shape, count, threads) ? threads : 1;
  std::vector<TrialCounts> results(shares);
  parallel_for(shares, shares, stop, Schedule::dynamic, [&](std::size_t i, int) {
    results[i] = HWY_DYNAMIC_DISPATCH(run_detailed_trials)(shape, first + count * i / shares,
                                                           first + count * (i + 1) / shares,
                                                           threads / shares, stop);
  });
  for (int i = 1; i < shares; ++i) merge_into(results.front(), results[i]);
  return results.front();
}

/// If a share e of the cells is empty, a cluster passes k cells with a chance of about
/// exp(-k e^2 / 2), and a table has on the order of m e^2 chances at that. So the longest of t
/// trials is near 2 ln(t m e^2) / e^2. The 2 that is added to the logarithm is a margin.
double longest_cluster_bound(const TrialShape& shape, u64 trials) {
  const auto cells = static_cast<double>(shape.room());
  const double empty = double(shape.room() - shape.items + 1) / cells;
  const double chances = 1 + double(trials) * cells * empty * empty;
  return lesser(double(shape.items), 2 * (std::log(chances) + 2) / (empty * empty)) /
         double(shape.bucket);
}

u64 details_workspace_bytes(const TrialShape& shape, u64 count, int threads) {
  return threads_take_whole_trials(shape, count, threads)
             ? threads * bytes_for_trials_in_turn(shape, count, 1)
             : bytes_for_trials_in_turn(shape, count, threads);
}

}  // namespace linprobe::kernels::cpu
#endif
