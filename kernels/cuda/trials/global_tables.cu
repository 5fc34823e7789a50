// All blocks together fill tables of any size in global memory. A sparse table is a hash map whose
// keys are its occupied cells.
#include "cuda/trials/recorder.cuh"
#include "cuda/trials/residents.cuh"

namespace linprobe::kernels::gpu {
namespace {

constexpr int threads = tuning::table_threads;

struct TableArguments {
  DetailBatch batch;
  GlobalTables tables;
  u32 tasks_per_trial;
  Tasks tasks;
};

class GlobalTable {
 public:
  using Word = unsigned long long;
  using Cell = u64;

  __device__ GlobalTable(const TableArguments& arguments, u32 trial)
      : all_(arguments.tables),
        cells_(arguments.batch.leaves.batch.shape.cells),
        base_(trial * all_.slots) {}

  __device__ u64 cells() const { return cells_; }
  __device__ Word* claim(u64 cell) const {
    return reinterpret_cast<Word*>(all_.residents) + slot_of<true>(cell);
  }
  __device__ Word at(u64 cell) const { return all_.residents[slot_of<false>(cell)]; }
  __device__ u32& link(u64 cell) const { return all_.links[slot_of<false>(cell)]; }

  /// Calls visit(cell) for the occupied cells of a share of the slots.
  template <class Visit>
  __device__ void for_each_occupied(u32 share, Visit visit) const {
    const u64 end = min((share + u64{1}) * tuning::slots_per_task, all_.slots);
#pragma unroll 1
    for (u64 slot = u64{share} * tuning::slots_per_task + threadIdx.x; slot < end;
         slot += threads) {
      if (all_.residents[base_ + slot] != 0)
        visit(all_.cells == nullptr ? slot : all_.cells[base_ + slot] - 1);
    }
  }

 private:
  /// Returns the slot of a cell. A cell that is not in the map gets a vacant slot, which has no
  /// resident, and with `takes_it` that slot becomes the cell's.
  template <bool takes_it>
  __device__ u64 slot_of(u64 cell) const {
    if (all_.cells == nullptr) return base_ + cell;
#pragma unroll 1
    for (u64 place = cell;; ++place) {
      const u64 slot = base_ + (place & (all_.slots - 1));
      const u64 found =
          takes_it ? atomicCAS(reinterpret_cast<Word*>(all_.cells) + slot, Word{0}, cell + 1)
                   : all_.cells[slot];
      if (found == 0 || found == cell + 1) return slot;
    }
  }

  const GlobalTables& all_;
  u64 cells_;
  u64 base_;
};

/// Calls visit(trial, share) for each of the block's tasks.
template <class Visit>
__device__ void for_each_task(const TableArguments& arguments, Visit visit) {
#pragma unroll 1
  for (u32 task = arguments.tasks.first + blockIdx.x; task < arguments.tasks.end; task += gridDim.x)
    visit(task / arguments.tasks_per_trial, task % arguments.tasks_per_trial);
}

__device__ u32 partner_of(const Batch& batch, u32 trial, u32 item) {
  const scalar::Source source{batch.shape.seed, batch.first_trial + trial, 0,
                              scalar::Source::shuffling};
  return static_cast<u32>(scalar::shuffle_partner(source, item, source.calls(item / 2, 0)));
}

/// Lists, for each place of the shuffle in core/trials/literal.hpp, the steps that swap with it.
__global__ void __launch_bounds__(threads)
    listed_swaps(const __grid_constant__ TableArguments arguments) {
  const Batch& batch = arguments.batch.leaves.batch;
  for_each_task(arguments, [&](u32 trial, u32 share) {
    const u64 base = trial * batch.shape.items;
    const auto end =
        static_cast<u32>(min((share + u64{1}) * tuning::slots_per_task, batch.shape.items));
#pragma unroll 1
    for (u32 step = max(share * tuning::slots_per_task, 1U) + threadIdx.x; step < end;
         step += threads) {
      arguments.tables.next_swaps[base + step] =
          atomicExch(arguments.tables.first_swaps + base + partner_of(batch, trial, step), step);
    }
  });
}

/// Returns the place that the shuffle gives an item. The item's own step takes it to its partner's
/// place. From then on, the next step whose partner is the item's current place moves it to the
/// place with that step's number.
__device__ u32 rank_of(const TableArguments& arguments, u32 trial, u32 item) {
  const u64 base = trial * arguments.batch.leaves.batch.shape.items;
  u32 place = partner_of(arguments.batch.leaves.batch, trial, item);
#pragma unroll 1
  for (u32 now = item;; place = now) {
    u32 next = ~0U;
#pragma unroll 1
    for (u32 step = arguments.tables.first_swaps[base + place]; step != 0;
         step = arguments.tables.next_swaps[base + step])
      next = step > now ? min(next, step) : next;
    if (next == ~0U) return place;
    now = next;
  }
}

__device__ u32 time_of(const TableArguments& arguments, u32 trial, u32 leaf, u32 item) {
  const LeafBatch& all = arguments.batch.leaves;
  const TrialShape& shape = all.batch.shape;
  if (!shape.is_ordered()) return 0;
  if (shape.placement == Placement::timed && all.leaves > 1) {
    const scalar::Source source{shape.seed, all.batch.first_trial + trial, leaf,
                                scalar::Source::timing};
    return scalar::pick(source.calls(item / 4, 0), item % 4) >> (32 - shape.time_bits);
  }
  return all.leaves == 1
             ? item
             : rank_of(arguments, trial,
                       static_cast<u32>(all.items_before[trial * all.leaves + leaf]) + item);
}

template <class Hasher>
__global__ void __launch_bounds__(threads)
    inserted_leaves(const __grid_constant__ TableArguments arguments) {
  const LeafBatch& all = arguments.batch.leaves;
  for_each_task(arguments, [&](u32 trial, u32 leaf) {
    const GlobalTable table(arguments, trial);
    const auto hasher =
        scalar::leaf_hasher<Hasher>(all.batch.shape, all.batch.first_trial + trial, leaf);
    for_each_arrival(hasher, static_cast<u32>(all.items_in(trial, leaf, 1)), threads,
                     [&](u32 item, u64 home) {
                       insert(table, (u64{leaf} << all.batch.shape.leaf_bits) + home,
                              newcomer<GlobalTable::Word>(time_of(arguments, trial, leaf, item)));
                     });
  });
}

__global__ void __launch_bounds__(threads)
    linked_cells(const __grid_constant__ TableArguments arguments) {
  for_each_task(arguments, [&](u32 trial, u32 share) {
    const GlobalTable table(arguments, trial);
    table.for_each_occupied(share, [&](u64 cell) { link_to_later(table, cell); });
  });
}

/// Returns the length of the cluster whose last cell this is, or 0 if the cluster goes on.
__device__ u32 cluster_ending_at(const GlobalTable& table, u64 cell) {
  if (table.at(after(table, cell, 1)) != 0) return 0;
  u32 length = 0;
#pragma unroll 1
  for (; table.at(cell) != 0; cell = (cell == 0 ? table.cells() : cell) - 1) ++length;
  return length;
}

__global__ void __launch_bounds__(threads, tuning::least_recording_blocks)
    recorded_cells(const __grid_constant__ TableArguments arguments) {
  const TrialShape& shape = arguments.batch.leaves.batch.shape;
  BlockRecorder<threads> recorder(arguments.batch.figures);
  for_each_task(arguments, [&](u32 trial, u32 share) {
    const GlobalTable table(arguments, trial);
    table.for_each_occupied(share, [&](u64 cell) {
      recorder.item(shape.insertion == Insertion::last_come ? last_come_displacement(table, cell)
                                                            : displacement_of(table.at(cell)));
      if (shape.sparse) recorder.cluster(cluster_ending_at(table, cell));
    });
    if (shape.sparse && shape.is_full() && share + threadIdx.x == 0)
      recorder.cluster(static_cast<u32>(shape.items));
    recorder.finish(trial);
  });
  recorder.flush();
}

}  // namespace

void fill_global_tables(Stream& stream, const DetailBatch& batch, const GlobalTables& tables,
                        const DeviceLimits& limits) {
  const Batch& trials = batch.leaves.batch;
  const auto run = [&](void (*kernel)(TableArguments), u64 tasks_per_trial) {
    launch_tasks(stream, kernel, trials.trials * tasks_per_trial, threads, 0,
                 TableArguments{batch, tables, static_cast<u32>(tasks_per_trial), {}}, limits);
  };
  const u64 shares = divide_up<u64>(tables.slots, tuning::slots_per_task);
  if (trials.shape.needs_ranks())
    run(listed_swaps, divide_up<u64>(trials.shape.items, tuning::slots_per_task));
  run(trials.shape.sparse ? inserted_leaves<scalar::SparseHasher>
                          : inserted_leaves<scalar::DenseHasher>,
      batch.leaves.leaves);
  if (trials.shape.insertion == Insertion::last_come) run(linked_cells, shares);
  run(recorded_cells, shares);
}

}  // namespace linprobe::kernels::gpu
