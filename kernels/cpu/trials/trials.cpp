// Runs the engines `fast` and `counts` on the CPU. It picks the kind of leaf, and shares the trials
// among the threads.
#include "cpu/trials/trials.hpp"

#include <cstring>
#include <utility>

#include "core/trials/counter.hpp"
#include "core/trials/hashes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/parallel.hpp"
#include "cpu/targets.hpp"
#include "cpu/tuning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/trials/trials.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/trials/lane_tables-inl.hpp"
#include "cpu/trials/leaf_tree-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

template <class Leaf>
Runs run_leaf_trees(const TrialShape& shape, u64 first, u64 end, int threads,
                    const StopFlag& stop) {
  LeafTree<Leaf> tree(shape, threads, stop);
  Counter counter;
  for (u64 trial = first; trial < end; ++trial) {
    throw_if_stopped(stop);
    counter.add(tree.run(trial));
  }
  return counter.runs();
}

Runs run_lane_tables(const TrialShape& shape, u64 first, u64 end, int /*threads*/,
                     const StopFlag& stop) {
  LaneTables tables(shape);
  Counter counter;
  u32 displacements[Lanes::width];
  for (u64 group = first / Lanes::width * Lanes::width; group < end; group += Lanes::width) {
    throw_if_stopped(stop);
    tables.run(group, displacements);
    for (u64 trial = greater(group, first); trial < lesser(group + Lanes::width, end); ++trial) {
      counter.add(displacements[trial - group]);
    }
  }
  return counter.runs();
}

Runs run_trials(const TrialShape& shape, u64 first, u64 count, int threads, const StopFlag& stop) {
  // Drawn counts are written in order, so lane tables need not fit the first-level cache.
  const bool small =
      (shape.cells <= most_lane_table_cells || shape.draws_counts) && shape.leaves() == 1;
  const auto run = shape.sparse ? run_leaf_trees<SparseLeaf>
                   : small      ? run_lane_tables
                                : run_leaf_trees<DenseLeaf>;
  if (count < u64(threads) || shape.leaves() >= least_leaves_per_thread * threads) {
    return run(shape, first, first + count, threads, stop);
  }
  std::vector<Runs> results(threads);
  parallel_for(threads, threads, stop, Schedule::dynamic, [&](std::size_t share, int) {
    results[share] =
        run(shape, first + count * share / threads, first + count * (share + 1) / threads, 1, stop);
  });
  for (int share = 1; share < threads; ++share) merge_into(results.front(), results[share]);
  return results.front();
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(run_trials);

TrialCounts count_and_scan(const TrialShape& shape, u64 first, u64 count, int threads,
                           const StopFlag& stop) {
  return {HWY_DYNAMIC_DISPATCH(run_trials)(shape, first, count, threads, stop)};
}

}  // namespace linprobe::kernels::cpu
#endif
