// Each thread runs one trial, with its table in its own column of shared memory. Word w of thread t
// is at the index w * threads + t, so the threads of a warp use different banks whichever words
// they touch.
#include "cuda/trials/byte_counts.cuh"
#include "cuda/trials/kernels.hpp"

namespace linprobe::kernels::gpu {
namespace {

constexpr int threads = tuning::grid_threads;

template <class Scan>
__device__ Scan scanned(Scan scan, const u32* column, u32 words) {
#pragma unroll 1
  for (u32 w = 0; w + 1 < words; w += 2)
    scan.append({column[w * threads], column[(w + 1) * threads]});
  if (words % 2 != 0) scan.append({column[(words - 1) * threads]});
  return scan;
}

__global__ void __launch_bounds__(threads) tiny_dense_tables(const __grid_constant__ Batch batch) {
  extern __shared__ u32 count_words[];
  const u32 trial = thread_in_grid();
  if (trial >= batch.trials) return;
  const auto hasher =
      scalar::leaf_hasher<scalar::DenseHasher>(batch.shape, batch.first_trial + trial, 0);
  const auto items = static_cast<u32>(batch.shape.items);
  const auto bucket = static_cast<u32>(batch.shape.bucket);
  const u32 words = divide_up(hasher.cells, 4U);
  u32* column = count_words + threadIdx.x;
#pragma unroll 2
  for (u32 w = 0; w < words; ++w) column[w * threads] = empty_word(bucket);
  const u32 padding = 4 * words - hasher.cells;
  if (padding > 0) column[(words - 1) * threads] = padded(empty_word(bucket), 4 - padding);
  // No other thread touches this word, but an atomic addition is one instruction where a plain
  // update is three.
  draw<1>(hasher, items, 0, [&](u32 cell, u32 count) {
    atomicAdd(&column[cell / 4 * threads], in_byte_of(cell, count));
  });
  const ShortMap map = scanned(ShortMap{}, column, words);
  if (map.drift + hasher.cells * bucket != items) atomicAdd(&batch.summary->overflows, 1);
  batch.displacements[trial] =
      scanned(StepCount{map.carry_out, 0}, column, words).steps - padding * map.carry_out;
}

__global__ void __launch_bounds__(threads) tiny_sparse_tables(const __grid_constant__ Batch batch) {
  extern __shared__ u64 hash_words[];
  const u32 trial = thread_in_grid();
  if (trial >= batch.trials) return;
  const TrialShape& shape = batch.shape;
  scalar::SortedHashes sorted{hash_words + threadIdx.x, threads, 0, shape.cells};
  for_each_hash(scalar::leaf_hasher<scalar::SparseHasher>(shape, batch.first_trial + trial, 0),
                shape.items, 0, 1, [&](u64, u64 hash) { sorted.insert(hash); });
  batch.displacements[trial] = sorted.steps(sorted.carry_out());
}

}  // namespace

bool is_tiny(const TrialShape& shape) {
  return shape.leaves() == 1 && !shape.draws_counts &&
         (shape.sparse ? shape.items <= tuning::most_tiny_items
                       : shape.cells <= tuning::most_tiny_cells);
}

void sum_tiny_tables(Stream& stream, const Batch& batch) {
  const TrialShape& shape = batch.shape;
  const u64 column_bytes = shape.sparse ? sizeof(u64) * shape.items : round_up<u64>(shape.cells, 4);
  launch(stream, shape.sparse ? tiny_sparse_tables : tiny_dense_tables, blocks_for(batch.trials),
         threads, threads * column_bytes, batch);
}

}  // namespace linprobe::kernels::gpu
