// Declares the functions that launch the kernels of a simulation, in the order in which
// pipeline.cpp calls them.
#pragma once

#include "core/trials/literal.hpp"
#include "cuda/stream.hpp"

namespace linprobe::kernels::gpu {

/// The kernels report on a batch in this summary, which starts as zeros.
struct BatchSummary {
  u64 greatest;
  u64 least_inverted;  ///< This is the least displacement with its bits inverted.
  u64 sum;             ///< The host checks the histogram against this sum, which is modulo 2^64.
  u32 overflows;       ///< So many leaves could not hold their items.
  u32 redraws;
};

struct Batch {
  TrialShape shape;
  u64 first_trial;
  u32 trials;
  u64* displacements;
  BatchSummary* summary;
};

/// Returns whether a table is so small that one thread can run a whole trial.
bool is_tiny(const TrialShape& shape);
void sum_tiny_tables(Stream& stream, const Batch& batch);

/// Finds the total displacements of tables that have a single leaf.
void sum_single_leaves(Stream& stream, const Batch& batch, const DeviceLimits& limits);

/// A record holds a leaf's map, and its steps for `carry`, which is at first a guess of the items
/// carried into it.
struct alignas(16) LeafRecord {
  CarryMap map;
  i64 carry;
  u64 steps;
};

/// Returns the number of segments of a trial. One block finds the carries of each segment's leaves.
constexpr u32 segments_of(u64 leaves) {
  return static_cast<u32>(
      lesser(divide_up<u64>(leaves, tuning::grid_threads), tuning::most_segments));
}

/// This is a batch of tables with several leaves, whose displacements start as zeros. The first
/// three arrays have an entry for each leaf of each trial.
struct LeafBatch {
  Batch batch;
  u32 leaves;
  u64* items_before;  ///< This counts the items in all earlier leaves, and starts as zeros.
  LeafRecord* records;
  u32* redraws;  ///< This lists the entries whose guess was of no use.
  u32 segments;
  CarryMap* segment_maps;

  /// Returns the number of items in `count` leaves of a trial, from leaf `first` on.
  [[nodiscard]] LINPROBE_ANYWHERE u64 items_in(u32 trial, u32 first, u32 count) const {
    const u64* before = items_before + u64{trial} * leaves;
    return (first + count < leaves ? before[first + count] : batch.shape.items) - before[first];
  }
};

/// Shares out the items among the leaves, level by level.
void split_items(Stream& stream, const LeafBatch& batch);
void guess_leaves(Stream& stream, const LeafBatch& batch, const DeviceLimits& limits);
/// Finds the true carries, and adds up the steps of the leaves that need not be drawn again.
void settle_carries(Stream& stream, const LeafBatch& batch);
void redraw_leaves(Stream& stream, const LeafBatch& batch, const DeviceLimits& limits);

/// `counts` has an entry for each value below `bins`, and then one for the number of larger values.
/// Those are listed in `larger`.
struct DeviceHistogram {
  u64* counts;
  u64 bins;
  u64* larger;
  u64 most_larger;
};

/// These are the figures of single items and clusters, which all start as zeros. Displacements of 0
/// are not counted.
struct Figures {
  DeviceHistogram items;
  DeviceHistogram clusters;
  u64* largest;  ///< This array and the next have an entry for each trial.
  u64* longest;
};

struct DetailBatch {
  LeafBatch leaves;  ///< If a table has several leaves, these have their true carries.
  Figures figures;
};

/// Finds the clusters of dense tables, and their displacements under Robin Hood. `ends` has an
/// entry for each leaf.
void survey_leaves(Stream& stream, const DetailBatch& batch, ClusterEnds* ends,
                   const DeviceLimits& limits);

/// Returns whether a block's shared memory can hold a table under first come or last come.
bool fits_shared_memory(const TrialShape& shape);
void fill_shared_tables(Stream& stream, const DetailBatch& batch, const DeviceLimits& limits);

/// The first three arrays have `slots` entries for each trial, and those of the shuffle have one
/// for each item. They start as zeros, and are null if the shape does not need them.
struct GlobalTables {
  u64 slots;
  u64* residents;
  u64* cells;  ///< In a sparse table, this has the cell of each slot plus one.
  u32* links;  ///< Only last come needs these; see link_to_later().
  u32* first_swaps;
  u32* next_swaps;
};

/// Fills any table that is sparse or too large for shared memory. It also finds the clusters of
/// sparse tables.
void fill_global_tables(Stream& stream, const DetailBatch& batch, const GlobalTables& tables,
                        const DeviceLimits& limits);

struct LiteralBatch {
  Batch batch;
  LiteralLayout layout;
  u32* slots;
  u64* wide_words;
  Figures figures;
};

void insert_literally(Stream& stream, const LiteralBatch& batch);

void summarize(Stream& stream, const Batch& batch, const DeviceLimits& limits);

struct BinArguments {
  Batch batch;
  u64 least;
  u32 bins;
  u32* counts;  ///< The counts start as zeros.
};

void count_displacements(Stream& stream, const BinArguments& arguments, const DeviceLimits& limits);

}  // namespace linprobe::kernels::gpu
