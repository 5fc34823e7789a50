// In these kernels a team sums one leaf after another, whether dense or sparse.
#include <type_traits>

#include "cuda/trials/dense_leaf.cuh"
#include "cuda/trials/kernels.hpp"
#include "cuda/trials/sparse_leaf.cuh"

namespace linprobe::kernels::gpu {
namespace {

using LargeDenseLeaf = DenseLeaf<tuning::dense_leaf_threads>;
using LargeCountedLeaf = DenseLeaf<tuning::dense_leaf_threads, true>;
using LargeSparseLeaf = SparseLeaf<tuning::sparse_leaf_threads>;

static_assert(CountDrawer<tuning::dense_leaf_threads>::most_cells >= 1 << dense_leaf_bits);
static_assert(CountDrawer<warp_threads>::most_cells >= most_warp_leaf_bytes);

__device__ void count_overflow(const Batch& batch, const LeafSum& sum) {
  if (sum.overflowed) atomicAdd(&batch.summary->overflows, 1);
}

/// Caps a leaf's items so that their number fits a word. The cap is above the capacity of any leaf,
/// so an overflow is still detected.
__device__ u32 capped(u64 items) { return static_cast<u32>(lesser(items, u64{1} << 24)); }

/// A team past the batch's last trial runs one all the same, to keep in step with its block.
template <class Leaf>
__global__ void __launch_bounds__(Team<Leaf::threads>::block_threads)
    single_leaves(const __grid_constant__ Batch batch) {
  using Teams = Team<Leaf::threads>;
  Leaf leaf(batch.shape, 0);
  const u32 items = held_in_register(capped(batch.shape.items));
  const u32 trials = held_in_register(batch.trials);
  const u32 stride = held_in_register(gridDim.x * Teams::per_block);
#pragma unroll 1
  for (u32 first = blockIdx.x * Teams::per_block; first < trials; first += stride) {
    const u32 trial = held_in_register(first + Teams::index());
    const LeafSum sum = leaf.sum_around(held_in_register(batch.first_trial + trial), items);
    if (Teams::rank() != 0 || trial >= trials) continue;
    batch.displacements[trial] = sum.steps;
    count_overflow(batch, sum);
  }
}

struct RunArguments {
  LeafBatch leaves;
  u32 run_length;
  u32 runs_per_trial;
  i64 least_guess;
  u32 first_run;
};

/// A block takes consecutive leaves, and its guess for each is the carry from those of them that
/// came before.
template <class Leaf>
__global__ void __launch_bounds__(Leaf::threads)
    leaf_runs(const __grid_constant__ RunArguments arguments) {
  const LeafBatch& all = arguments.leaves;
  const TrialShape& shape = all.batch.shape;
  const u32 run = arguments.first_run + blockIdx.x;
  const u32 trial = run / arguments.runs_per_trial;
  const u32 first = run % arguments.runs_per_trial * arguments.run_length;
  i64 carry = 0;
#pragma unroll 1
  for (u32 i = first; i < min(first + arguments.run_length, all.leaves); ++i) {
    const u64 items = all.items_in(trial, i, 1);
    const i64 guess = Leaf::next_guess(carry, arguments.least_guess);
    const LeafSum sum = Leaf(shape, i).sum(all.batch.first_trial + trial, capped(items), guess);
    const CarryMap map{static_cast<i64>(items - shape.room_in(i)), sum.carry_out};
    carry = map(carry);
    if (threadIdx.x != 0) continue;
    all.records[trial * all.leaves + i] = {map, guess, sum.steps};
    count_overflow(all.batch, sum);
  }
}

/// One launch takes the places from `first` to before `end` in the batch's list of redraws.
struct RedrawArguments {
  LeafBatch leaves;
  u32 first;
  u32 end;
};

/// Sums again, with its true carry, each leaf for which the guess was of no use.
template <class Leaf>
__global__ void __launch_bounds__(Leaf::threads)
    redrawn_leaves(const __grid_constant__ RedrawArguments arguments) {
  const LeafBatch& all = arguments.leaves;
  const u32 end = min(arguments.end, all.batch.summary->redraws);
#pragma unroll 1
  for (u32 i = arguments.first + blockIdx.x; i < end; i += gridDim.x) {
    const u32 entry = all.redraws[i];
    const u32 trial = entry / all.leaves;
    const u32 leaf = entry % all.leaves;
    const LeafSum sum = Leaf(all.batch.shape, leaf)
                            .sum(all.batch.first_trial + trial,
                                 capped(all.items_in(trial, leaf, 1)), all.records[entry].carry);
    if (threadIdx.x == 0) atomic_add(all.batch.displacements + trial, sum.steps);
  }
}

template <class Leaf, class Arguments>
void launch_leaves(Stream& stream, void (*kernel)(Arguments), u32 blocks, const TrialShape& shape,
                   const Arguments& arguments) {
  launch(stream, kernel, blocks, Team<Leaf::threads>::block_threads, Leaf::shared_bytes(shape),
         arguments);
}

/// Sums the tables with the first kind of leaf whose memory suits a block of one warp, or else with
/// the last kind.
template <class Leaf, class... Larger>
void sum_single(Stream& stream, const Batch& batch, const DeviceLimits& limits) {
  if constexpr (sizeof...(Larger) > 0) {
    if (Leaf::shared_bytes(batch.shape) > limits.tuning.warp_leaf_bytes)
      return sum_single<Larger...>(stream, batch, limits);
  }
  const u32 blocks =
      blocks_to_fill(limits, divide_up(batch.trials, Team<Leaf::threads>::per_block));
  launch_leaves<Leaf>(stream, single_leaves<Leaf>, blocks, batch.shape, batch);
}

/// Calls `action` with the std::type_identity of the kind of leaf that a table of several has.
template <class Action>
void with_large_leaf(const TrialShape& shape, const Action& action) {
  if (shape.sparse) return action(std::type_identity<LargeSparseLeaf>());
  if (shape.draws_counts) return action(std::type_identity<LargeCountedLeaf>());
  action(std::type_identity<LargeDenseLeaf>());
}

/// Returns the least carry that is guessed for a leaf. Any two carries that never fall to zero in a
/// leaf give steps that differ by a known amount. So if the usual carry is large beside its swings
/// within a leaf, the best guess is the leaf's room, which cannot fall to zero early.
i64 least_guess(const TrialShape& shape) {
  const auto leaf_room = static_cast<double>(shape.room_in(0));
  const auto room = static_cast<double>(shape.room());
  const double mean_carry =
      lesser(room / 2 / double(shape.room() - shape.items + 1), 0.6 * sqrt(room));
  return mean_carry > 2 * sqrt(leaf_room) ? static_cast<i64>(leaf_room) : 0;
}

}  // namespace

void sum_single_leaves(Stream& stream, const Batch& batch, const DeviceLimits& limits) {
  if (batch.shape.sparse) {
    sum_single<SparseLeaf<warp_threads>, LargeSparseLeaf>(stream, batch, limits);
  } else if (batch.shape.draws_counts) {
    sum_single<DenseLeaf<tuning::counted_team_threads, true>, DenseLeaf<warp_threads, true>,
               LargeCountedLeaf>(stream, batch, limits);
  } else {
    sum_single<DenseLeaf<warp_threads>, LargeDenseLeaf>(stream, batch, limits);
  }
}

void guess_leaves(Stream& stream, const LeafBatch& batch, const DeviceLimits& limits) {
  const TrialShape& shape = batch.batch.shape;
  const u64 all = u64{batch.batch.trials} * batch.leaves;
  const auto length = static_cast<u32>(
      lesser(divide_up(all, limits.processors * limits.tuning.resident_warp_blocks),
             tuning::most_leaves_in_a_row));
  RunArguments arguments{batch, length, divide_up(batch.leaves, length), least_guess(shape), 0};
  const u32 runs = batch.batch.trials * arguments.runs_per_trial;
  const auto slice =
      static_cast<u32>(divide_up<u64>(limits.processors * limits.leaves_per_launch, length));
  for (; arguments.first_run < runs; arguments.first_run += slice) {
    const u32 blocks = lesser(slice, runs - arguments.first_run);
    with_large_leaf(shape, [&]<class Leaf>(std::type_identity<Leaf>) {
      launch_leaves<Leaf>(stream, leaf_runs<Leaf>, blocks, shape, arguments);
    });
  }
}

/// Only the device knows how many leaves are listed, and asking it would stall the stream. So the
/// launches cover the longest possible list, and those past its real end return at once.
void redraw_leaves(Stream& stream, const LeafBatch& batch, const DeviceLimits& limits) {
  const TrialShape& shape = batch.batch.shape;
  const u64 all = u64{batch.batch.trials} * batch.leaves;
  const u64 slice = limits.processors * limits.leaves_per_launch;
  for (u64 first = 0; first < all; first += slice) {
    const u64 end = lesser(first + slice, all);
    const RedrawArguments arguments{batch, static_cast<u32>(first), static_cast<u32>(end)};
    const u32 blocks = blocks_to_fill(limits, end - first);
    with_large_leaf(shape, [&]<class Leaf>(std::type_identity<Leaf>) {
      launch_leaves<Leaf>(stream, redrawn_leaves<Leaf>, blocks, shape, arguments);
    });
  }
}

}  // namespace linprobe::kernels::gpu
