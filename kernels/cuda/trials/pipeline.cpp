// Runs trials on a GPU, by launching the kernels from the split of the items to the histogram.
#include "cuda/trials/pipeline.hpp"

#include <algorithm>

#include "core/trials/counter.hpp"

namespace linprobe::kernels::gpu {
namespace {

u64 bytes_per_trial(const TrialShape& shape) {
  constexpr u64 leaf_bytes = sizeof(u64) + sizeof(LeafRecord) + sizeof(u32);
  const bool has_leaves = shape.leaves() > 1 || shape.insertion != Insertion::none;
  return sizeof(u64) + DetailPipeline::bytes_per_trial(shape) +
         (has_leaves ? leaf_bytes * shape.leaves() + sizeof(CarryMap) * segments_of(shape.leaves())
                     : 0);
}

}  // namespace

u64 TrialPipeline::most_bins() const {
  return std::min(tuning::most_histogram_bins, limits_.memory_bytes / 4 / sizeof(u32));
}

u64 TrialPipeline::fixed_bytes(const TrialShape& shape) const {
  return sizeof(BatchSummary) + sizeof(u32) * most_bins() + DetailPipeline::fixed_bytes(shape);
}

void TrialPipeline::require_room(const TrialShape& shape) const {
  require_device_memory(fixed_bytes(shape) + bytes_per_trial(shape), limits_);
}

TrialCounts TrialPipeline::run(const TrialShape& shape, u64 first, u64 count,
                               const StopFlag& stop) {
  const bool has_details = shape.insertion != Insertion::none;
  require_room(shape);
  const u64 items = has_details ? tuning::detailed_items_per_batch : tuning::items_per_batch;
  const u64 most =
      std::min({(limits_.memory_bytes - fixed_bytes(shape)) / bytes_per_trial(shape),
                tuning::most_trials_per_batch, 1 + items / (shape.items + shape.leaves())});
  TrialCounts counts;
  for (u64 done = 0; done < count; done += most) {
    throw_if_stopped(stop);
    const u64 trials = std::min(most, count - done);
    const Batch batch{shape, first + done, static_cast<u32>(trials), displacements_.reserve(trials),
                      summary_.zeroed(stream_, 1)};
    const bool is_plain = has_details && shape.placement == Placement::plain;
    const LeafBatch leaves = is_plain ? LeafBatch{batch} : count_and_scan(batch);
    // totals() throws if a leaf has overflowed, so it comes before any table is filled from the
    // leaves.
    if (!is_plain) merge_into(counts.totals, totals(batch));
    if (has_details) merge_into(counts, details(leaves));
    if (is_plain) merge_into(counts.totals, totals(batch));
  }
  fill_with_zeros(counts.items, has_details ? count * shape.items : 0);
  return counts;
}

LeafBatch TrialPipeline::count_and_scan(const Batch& batch) {
  const u64 leaves = batch.shape.leaves();
  if (leaves == 1) {
    is_tiny(batch.shape) ? sum_tiny_tables(stream_, batch)
                         : sum_single_leaves(stream_, batch, limits_);
    const bool has_details = batch.shape.insertion != Insertion::none;
    return {batch, 1, has_details ? items_before_.zeroed(stream_, batch.trials) : nullptr};
  }
  const u64 entries = batch.trials * leaves;
  const LeafBatch all{batch,
                      static_cast<u32>(leaves),
                      items_before_.zeroed(stream_, entries),
                      records_.reserve(entries),
                      redraws_.reserve(entries),
                      segments_of(leaves),
                      segment_maps_.reserve(u64{batch.trials} * segments_of(leaves))};
  stream_.clear(batch.displacements, sizeof(u64) * batch.trials);
  split_items(stream_, all);
  guess_leaves(stream_, all, limits_);
  settle_carries(stream_, all);
  redraw_leaves(stream_, all, limits_);
  return all;
}

TrialCounts TrialPipeline::details(const LeafBatch& leaves) {
  const Figures figures = details_.run(leaves);
  const auto histogram_of = [&](u64* maxima) {
    Batch batch = leaves.batch;
    batch.displacements = maxima;
    batch.summary = maxima_summary_.zeroed(stream_, 1);
    return totals(batch);
  };
  TrialCounts counts{.largest = histogram_of(figures.largest),
                     .longest = histogram_of(figures.longest)};
  counts.items = details_.downloaded(figures.items, counts.largest.back().value);
  counts.clusters = details_.downloaded(figures.clusters, counts.longest.back().value);
  return counts;
}

Runs TrialPipeline::totals(const Batch& batch) {
  summarize(stream_, batch, limits_);
  const BatchSummary summary = stream_.downloaded(batch.summary, 1).front();
  if (summary.overflows != 0) throw_leaf_overflow();
  Runs runs = histogram(batch, summary);
  u64 trials = 0;
  u64 sum = 0;
  for (const Run& run : runs) {
    trials += run.count;
    sum += run.count * run.value;
  }
  if (trials != batch.trials || sum != summary.sum)
    throw std::runtime_error("its histogram disagrees with the sum of its displacements");
  return runs;
}

/// Returns the histogram of a batch. A wide range of displacements comes from large tables, of
/// which a batch has few, so the host then counts them itself.
Runs TrialPipeline::histogram(const Batch& batch, const BatchSummary& summary) {
  const u64 least = ~summary.least_inverted;
  if (summary.greatest - least >=
      std::min(most_bins(), tuning::most_bins_per_trial * batch.trials)) {
    Counter counter;
    for (const u64 value : stream_.downloaded(batch.displacements, batch.trials))
      counter.add(value);
    return counter.runs();
  }
  const auto bins = static_cast<u32>(summary.greatest - least + 1);
  bins_.reserve(most_bins());
  u32* counts = bins_.zeroed(stream_, bins);
  count_displacements(stream_, {batch, least, bins, counts}, limits_);
  return runs_of(stream_.downloaded(counts, bins), least);
}

}  // namespace linprobe::kernels::gpu
