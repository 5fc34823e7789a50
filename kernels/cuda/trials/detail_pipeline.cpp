// Picks the kernels that give a shape's figures, and lays out their memory.
#include "cuda/trials/detail_pipeline.hpp"

#include <cmath>

#include "core/trials/counter.hpp"

namespace linprobe::kernels::gpu {
namespace {

/// Returns the number of bins for the displacements. Under Robin Hood a displacement is a carry.
/// One past 16 sqrt(n) has a chance below e^-500, and is detected.
u64 item_bins(const TrialShape& shape) {
  if (shape.is_ordered() || shape.placement == Placement::plain) return shape.items + 1;
  return lesser(shape.items + 1, 256 + 16 * static_cast<u64>(std::sqrt(double(shape.items))));
}

u64 cluster_bins(const TrialShape& shape) {
  return lesser(shape.items + 1, tuning::most_cluster_bins);
}

bool needs_global_tables(const TrialShape& shape) {
  return shape.sparse || (shape.is_ordered() && !fits_shared_memory(shape));
}

/// These are the lengths of the arrays that one trial has in GlobalTables.
struct TableLengths {
  explicit TableLengths(const TrialShape& shape)
      : slots(LiteralLayout(shape).slots),
        cells(shape.sparse ? slots : 0),
        links(shape.insertion == Insertion::last_come ? slots : 0),
        swaps(shape.needs_ranks() ? shape.items : 0) {}

  u64 slots;
  u64 cells;
  u64 links;
  u64 swaps;
};

}  // namespace

u64 DetailPipeline::fixed_bytes(const TrialShape& shape) {
  return shape.insertion == Insertion::none
             ? 0
             : sizeof(u64) * (item_bins(shape) + cluster_bins(shape) + 2);
}

u64 DetailPipeline::bytes_per_trial(const TrialShape& shape) {
  if (shape.insertion == Insertion::none) return 0;
  const u64 figures = sizeof(u64) * (2 + shape.items / cluster_bins(shape));
  if (shape.placement == Placement::plain) return figures + LiteralLayout(shape).bytes();
  const TableLengths lengths(shape);
  const u64 tables = sizeof(u64) * (lengths.slots + lengths.cells) +
                     sizeof(u32) * (lengths.links + 2 * lengths.swaps);
  return figures + sizeof(ClusterEnds) * shape.leaves() + (needs_global_tables(shape) ? tables : 0);
}

Figures DetailPipeline::cleared_figures(const Batch& batch) {
  const u64 items = item_bins(batch.shape);
  const u64 clusters = cluster_bins(batch.shape);
  const u64 listed = batch.trials * (batch.shape.items / clusters);
  u64* next = figures_.zeroed(stream_, items + clusters + 2 + listed + u64{2} * batch.trials);
  const auto take = [&](u64 count) { return (next += count) - count; };
  return {{take(items + 1), items, nullptr, 0},
          {take(clusters + 1), clusters, take(listed), listed},
          take(batch.trials),
          take(batch.trials)};
}

GlobalTables DetailPipeline::cleared_tables(const Batch& batch) {
  const TableLengths lengths(batch.shape);
  u64* wide = wide_words_.zeroed(stream_, batch.trials * (lengths.slots + lengths.cells));
  u32* narrow = words_.zeroed(stream_, batch.trials * (lengths.links + 2 * lengths.swaps));
  const auto take = [&](auto*& next, u64 length) {
    return length == 0 ? nullptr : (next += batch.trials * length) - batch.trials * length;
  };
  return {lengths.slots,
          take(wide, lengths.slots),
          take(wide, lengths.cells),
          take(narrow, lengths.links),
          take(narrow, lengths.swaps),
          take(narrow, lengths.swaps)};
}

Figures DetailPipeline::run(const LeafBatch& leaves) {
  const Batch& batch = leaves.batch;
  const TrialShape& shape = batch.shape;
  const DetailBatch details{leaves, cleared_figures(batch)};
  if (shape.placement == Placement::plain) {
    const LiteralLayout layout(shape);
    insert_literally(stream_,
                     {batch, layout, words_.reserve(batch.trials * layout.slots),
                      wide_words_.reserve(batch.trials * layout.wide_words), details.figures});
    return details.figures;
  }
  if (!shape.sparse)
    survey_leaves(stream_, details, ends_.reserve(batch.trials * shape.leaves()), limits_);
  if (needs_global_tables(shape)) {
    fill_global_tables(stream_, details, cleared_tables(batch), limits_);
  } else if (shape.is_ordered()) {
    fill_shared_tables(stream_, details, limits_);
  }
  return details.figures;
}

Runs DetailPipeline::downloaded(const DeviceHistogram& histogram, u64 greatest) {
  // The device has a count for every possible value. They come over in slices, so that the host
  // holds only those that are not zero.
  Runs runs;
  const u64 end = lesser(greatest + 1, histogram.bins);
  for (u64 first = 0; first < end; first += Counter::dense_limit) {
    const u64 count = lesser(u64{Counter::dense_limit}, end - first);
    const Runs slice = runs_of(stream_.downloaded(histogram.counts + first, count), first);
    runs.insert(runs.end(), slice.begin(), slice.end());
  }
  if (greatest < histogram.bins) return runs;
  const u64 listed = stream_.downloaded(histogram.counts + histogram.bins, 1).front();
  if (listed > histogram.most_larger) throw_leaf_overflow();
  for (const u64 value : stream_.downloaded(histogram.larger, listed)) runs.push_back({value, 1});
  normalize(runs);
  return runs;
}

}  // namespace linprobe::kernels::gpu
