// Cuts a table into blocks of rows, and fits the workers of its assembly into the memory.
#pragma once

#include "exact/table_job.hpp"

namespace linprobe::exact {

/// A block is one entry of the checkpoint, so the blocks are the same on every machine. A unit is a
/// run of blocks, whose length depends on the threads and the memory at hand.
struct AssemblySizes {
  AssemblySizes(const TableJob::Table& table, const Context& context, bool from_folder);

  [[nodiscard]] u64 rows_in(u64 first_block, u64 count) const;

  u64 rows;
  u64 block_rows;
  u64 blocks;
  int threads;
  /// If OpenMP binds threads to cores, only its own threads spread over them. One worker then has
  /// all threads, and otherwise each has one.
  int threads_in_a_unit;
  u64 most_unit_blocks;
  /// So many blocks may be under way in all, if their bytes must pass through rank 0's memory.
  u64 most_relayed_blocks;
  double bytes;
};

/// Predicts the time that one thread takes to read, join and check one row.
double seconds_to_join_a_row(const TableJob::Table& table);

/// Returns the first block of each unit from block `first` on, and then the number of blocks. The
/// units shrink towards the end, so that all workers finish together.
std::vector<u64> cut_into_units(u64 first, u64 blocks, u64 most_unit_blocks, u64 workers);

}  // namespace linprobe::exact
