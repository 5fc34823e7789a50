// Runs the literal engine on the CPU's threads.
#include "core/trials/literal.hpp"

#include "core/trials/counter.hpp"
#include "cpu/parallel.hpp"
#include "cpu/trials/trials.hpp"

namespace linprobe::kernels::cpu {
namespace {

struct CountingRecorder {
  const StopFlag& stop;
  Counter items{};
  Counter largest_items{};
  Counter clusters{};
  Counter longest_clusters{};

  [[nodiscard]] bool stopped() const { return stop.load(std::memory_order_relaxed); }
  void item(u64 displacement) { items.add(displacement); }
  void maxima(u64 displacement, u64 length) {
    largest_items.add(displacement);
    longest_clusters.add(length);
  }
  void cluster(u64 length) { clusters.add(length); }
};

/// Returns how many tables are filled at a time. Large tables are filled one by one.
u64 literal_tables(const TrialShape& shape, u64 count, int threads) {
  constexpr u64 small_table_bytes = u64{64} << 20;
  return LiteralLayout(shape).bytes() > small_table_bytes ? 1 : lesser<u64>(threads, count);
}

}  // namespace

TrialCounts insert_literally(const TrialShape& shape, u64 first, u64 count, int threads,
                             const StopFlag& stop) {
  const LiteralLayout layout(shape);
  const u64 shares = literal_tables(shape, count, threads);
  std::vector<TrialCounts> results(greater<u64>(shares, 1));
  parallel_for(threads, shares, stop, Schedule::dynamic, [&](std::size_t share, int) {
    std::vector<u32> slots(layout.slots);
    std::vector<u64> wide_words(layout.wide_words);
    CountingRecorder recorder{stop};
    Counter totals;
    for (u64 i = share; i < count && !recorder.stopped(); i += shares) {
      totals.add(scalar::literal_trial(shape, layout, first + i, slots.data(), wide_words.data(),
                                       recorder));
    }
    results[share] = {totals.runs(), recorder.items.runs(), recorder.largest_items.runs(),
                      recorder.clusters.runs(), recorder.longest_clusters.runs()};
  });
  for (u64 share = 1; share < shares; ++share) merge_into(results.front(), results[share]);
  return results.front();
}

u64 trial_workspace_bytes(const TrialShape& shape, u64 count, int threads) {
  if (shape.insertion == Insertion::none) return 4 * sizeof(u64) * shape.leaves();
  return shape.placement == Placement::plain
             ? literal_tables(shape, count, threads) * LiteralLayout(shape).bytes()
             : details_workspace_bytes(shape, count, threads);
}

}  // namespace linprobe::kernels::cpu
